import type { Loader } from '../loader.js';
import { passesFloatsInVfp } from './arm-attributes.js';
import { ET } from './constants.js';
import { parseElf } from './file.js';
import { loadLinkedImage } from './linked-image.js';
import { loadObjectImage } from './object/object-image.js';
import { withPatchSites } from './patch-sites.js';

export const loadElf: Loader = (bytes, options, warn) => {
  const file = parseElf(bytes, warn);
  const debugFile =
    options.debugBytes && parseElf(options.debugBytes, (message) => warn(`in the debug file, ${message}`));
  const image = (file.e_type === ET.REL ? loadObjectImage : loadLinkedImage)(file, options.base, warn, debugFile);
  const isSoftFloat = image.arch === 'arm' && !passesFloatsInVfp(file, warn);
  return withPatchSites(isSoftFloat ? { ...image, abi: 'soft-float' } : image, file.machine.wordSize, warn);
};

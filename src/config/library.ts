import { Library } from '../effects/library.js';
import type { Image } from '../load/image.js';
import { concurrencyOptions } from './concurrency-options.js';
import type { Configuration } from './sections.js';

/** The table of library functions for a run, with what its configuration adds. */
export function libraryFor(configuration: Configuration | undefined, image: Image): Library {
  const { effects = [] } = concurrencyOptions(configuration ?? {}, image);
  return new Library(effects, { holdsRuntime: image.libraries.length === 0 });
}

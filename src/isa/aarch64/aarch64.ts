import { WordCache } from '../arm-common/word-cache.js';
import { openCapstone } from '../capstone.js';
import type { Isa, Platform } from '../isa.js';
import { conventionOf, variantsOf } from './conventions.js';
import { AArch64Decoder } from './decoder.js';
import { describe, type Form } from './form.js';
import { FRAME_POINTER, REGISTERS, SP } from './registers.js';

/** Shapes do not depend on the platform or the image, so all decoders share them. */
let sharedForms: Promise<WordCache<Form>> | undefined;

export async function loadAArch64(platform: Platform): Promise<Isa> {
  sharedForms ??= openCapstone('aarch64').then((disassemble) => new WordCache((key) => describe(key, disassemble)));
  const forms = await sharedForms;
  return {
    name: 'aarch64',
    pointerSize: 8,
    alignment: 4,
    buildsAddresses: true,
    registers: REGISTERS,
    stackPointer: SP,
    framePointer: FRAME_POINTER,
    convention: conventionOf(platform),
    variants: variantsOf(platform),
    decoder: (base) => new AArch64Decoder(forms, base),
  };
}

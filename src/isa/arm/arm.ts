import type { Isa, Platform } from '../isa.js';
import { conventionOf, variantsOf } from './conventions.js';
import { ArmDecoder } from './decoder.js';
import { R, REGISTERS, SP } from './registers.js';
import { loadShapes, type Shapes } from './shapes.js';

/** Shapes do not depend on the platform or the image, so all decoders share them. */
let loading: Promise<Shapes> | undefined;

export async function loadArm(platform: Platform): Promise<Isa> {
  loading ??= loadShapes();
  const shapes = await loading;
  return {
    name: 'arm',
    pointerSize: 4,
    alignment: 2,
    buildsAddresses: true,
    registers: REGISTERS,
    stackPointer: SP,
    // On System V this is Thumb's; A32 code there uses r11.
    framePointer: R[platform === 'windows' ? 11 : 7]!,
    convention: conventionOf(platform),
    variants: variantsOf(platform),
    decoder: (base) => new ArmDecoder(shapes, base),
  };
}

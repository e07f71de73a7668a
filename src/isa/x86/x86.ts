import { openCapstone } from '../capstone.js';
import type { Isa, Platform } from '../isa.js';
import { conventionOf, variantsOf } from './conventions.js';
import { X86Decoder } from './decoder.js';
import { BP, createRegisterFile, SP, type Width } from './registers.js';
import { ShapeTrie } from './shape-trie.js';

const NAMES = { 32: 'x86', 64: 'x86-64' } as const;

/** `pause` or `lfence` after a call, and a call over one `int3`. */
const SPECULATION_TRAPS = [
  { bytes: Buffer.from('f390', 'hex'), offset: 5 },
  { bytes: Buffer.from('0faee8', 'hex'), offset: 5 },
  { bytes: Buffer.from('e801000000cc', 'hex'), offset: 0 },
];

/** Shapes do not depend on the platform or the image, so all decoders of one width share them. */
const tries: Partial<Record<Width, Promise<ShapeTrie>>> = {};

export async function loadX86(width: Width, platform: Platform): Promise<Isa> {
  const name = NAMES[width];
  tries[width] ??= openCapstone(name).then((disassemble) => new ShapeTrie(createRegisterFile(width), disassemble));
  const trie = await tries[width];
  return {
    name,
    pointerSize: width === 64 ? 8 : 4,
    alignment: 1,
    buildsAddresses: width === 32,
    registers: trie.registers.infos,
    stackPointer: SP,
    framePointer: BP,
    convention: conventionOf(trie.registers, platform),
    variants: variantsOf(trie.registers),
    speculationTraps: SPECULATION_TRAPS,
    decoder: (base) => new X86Decoder(trie, base),
  };
}

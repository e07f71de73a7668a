import type { Disassembler } from '../capstone.js';
import type { Shape } from '../isa.js';
import { createShape } from '../shape.js';
import { type Encoding, isPrimary } from './encoding.js';
import { lift } from './lift/lift.js';
import { isFiller, natureOf } from './nature.js';
import { probe } from './probe.js';
import type { RegisterFile, Width } from './registers.js';

/** A shape, and where its fields lie in the bytes. Flat, because the decoder reads it for every instruction. */
export interface Form {
  readonly shape: Shape;
  readonly size: number;
  readonly firstOffset: number;
  /** In bytes; 0 if there is no such field. The second field follows the first. */
  readonly firstSize: number;
  readonly secondSize: number;
  readonly firstScale: number;
  /** The first field counts from the next instruction. The second never does. */
  readonly relative: boolean;
}

const LEA = 0x8d;

/** On x86, assemblers fill gaps with `lea esi, [esi + 0]`, so such an instruction has a second shape for 0. */
export function zeroDisplacementSelects(encoding: Encoding, width: Width): boolean {
  return width === 32 && isPrimary(encoding) && encoding.opcode === LEA && encoding.displacementSize > 0;
}

export function hasZeroDisplacement(bytes: Uint8Array, from: number, to: number): boolean {
  for (let at = from; at < to; at++) if (bytes[at] !== 0) return false;
  return true;
}

/** Decodes and lifts the instruction that starts `bytes`. Null if it is invalid. */
export function createForm(
  bytes: Uint8Array,
  encoding: Encoding,
  registers: RegisterFile,
  disassemble: Disassembler,
): Form | null {
  const { width } = registers;
  const instruction = probe(bytes, encoding, width, disassemble);
  if (!instruction) return null;
  const { size, headSize } = encoding;
  const { mnemonic, template, fields } = instruction;
  const undisplaced =
    encoding.displacementSize === 0 ||
    (zeroDisplacementSelects(encoding, width) && hasZeroDisplacement(bytes, headSize, size));
  const filler = isFiller(instruction, width, undisplaced);
  const { ops, exact } = filler ? { ops: [], exact: true } : lift(instruction, registers);
  const nature = filler ? 'padding' : natureOf(instruction);
  return {
    shape: createShape({ size, mnemonic, template, fields, ops, exact, nature }),
    size,
    firstOffset: headSize,
    firstSize: (fields[0]?.bits ?? 0) >> 3,
    secondSize: (fields[1]?.bits ?? 0) >> 3,
    firstScale: instruction.displacementScale,
    relative: fields[0]?.role === 'address',
  };
}

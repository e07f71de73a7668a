import type { Op } from '../ops.js';
import type { Instruction } from './instruction.js';
import { ARITHMETIC } from './lift-arithmetic.js';
import { BITS } from './lift-bits.js';
import { CONTROL } from './lift-control.js';
import { MOVES } from './lift-moves.js';
import { SHIFTS } from './lift-shifts.js';
import { stringSemantics } from './lift-strings.js';
import { liftUnmodelled } from './lift-unmodelled.js';
import { vectorSemantics } from './lift-vectors.js';
import { X87 } from './lift-x87.js';
import { Lifter } from './lifter.js';
import type { RegisterFile } from './registers.js';

const INTEGER = new Map(Object.entries({ ...MOVES, ...ARITHMETIC, ...SHIFTS, ...BITS, ...CONTROL }));

export function lift(instruction: Instruction, registers: RegisterFile): { ops: readonly Op[]; exact: boolean } {
  const lifter = new Lifter(instruction, registers);
  // Strings come before vectors: `movsd` names one of each.
  const semantics =
    INTEGER.get(instruction.name) ??
    X87.get(instruction.name) ??
    stringSemantics(instruction) ??
    vectorSemantics(lifter) ??
    liftUnmodelled;
  semantics(lifter);
  return lifter;
}

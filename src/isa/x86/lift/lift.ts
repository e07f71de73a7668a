import type { Op } from '../../ops.js';
import type { Instruction } from '../instruction.js';
import { Lifter } from '../lifter.js';
import type { RegisterFile } from '../registers.js';
import { ARITHMETIC } from './arithmetic.js';
import { BITS } from './bits.js';
import { CONTROL } from './control.js';
import { MOVES } from './moves.js';
import { SHIFTS } from './shifts.js';
import { stringSemantics } from './strings.js';
import { liftUnmodelled } from './unmodelled.js';
import { vectorSemantics } from './vectors.js';
import { X87 } from './x87.js';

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

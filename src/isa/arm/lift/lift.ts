import { conditionHolds } from '../../arm-common/condition-codes.js';
import type { Op } from '../../ops.js';
import { ALWAYS, type Instruction } from '../instruction.js';
import { Lifter } from '../lifter.js';
import { FLAGS } from '../registers.js';
import { ARITHMETIC } from './arithmetic.js';
import { BITS } from './bits.js';
import { CONTROL } from './control.js';
import { floatSemantics } from './floats.js';
import { MEMORY } from './memory.js';
import { SYSTEM } from './system.js';
import { liftUnmodelled } from './unmodelled.js';
import { VECTORS } from './vectors.js';

const SEMANTICS = new Map(Object.entries({ ...ARITHMETIC, ...BITS, ...MEMORY, ...CONTROL, ...SYSTEM, ...VECTORS }));

export function lift(instruction: Instruction): { ops: readonly Op[]; exact: boolean } {
  const { name, condition } = instruction;
  const x = new Lifter(instruction);
  if (condition !== ALWAYS) x.emit({ kind: 'guard', condition: conditionHolds(condition, FLAGS) });
  (floatSemantics(x) ?? SEMANTICS.get(name) ?? liftUnmodelled)(x);
  if (x.target) x.emit({ kind: x.transfer, target: x.target });
  return x;
}

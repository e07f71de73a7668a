import type { Draft } from '../draft.js';
import type { Value } from '../value.js';
import { newMark } from '../walk.js';

/** An intrinsic whose `number` is this only computes its results. */
export const PURE = 1;

export const hasEffect = ({ op, number }: Value): boolean =>
  op === 'load' ? number !== 0 : op !== 'intrinsic' || number !== PURE;

/** Removes the phis, loads and pure intrinsics that nothing with an effect depends on. */
export function sweep({ blocks }: Draft): void {
  const mark = newMark();
  const open: Value[] = [];
  for (const { statements } of blocks) {
    for (const statement of statements) {
      if (!hasEffect(statement)) continue;
      statement.mark = mark;
      open.push(statement);
    }
  }
  for (let value = open.pop(); value; value = open.pop()) {
    for (const operand of value.operands) {
      if (operand.mark === mark) continue;
      operand.mark = mark;
      open.push(operand);
    }
  }
  const isDead = (value: Value) => value.mark !== mark;
  for (const block of blocks) {
    if (block.phis.some(isDead)) block.phis = block.phis.filter((phi) => !isDead(phi));
    if (block.statements.some(isDead)) block.statements = block.statements.filter((statement) => !isDead(statement));
  }
}

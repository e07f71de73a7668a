import type { Block } from './form.js';
import type { Value } from './value.js';

let lastMark = 0;

/** A number that is in no value's `mark` yet. */
export const newMark = (): number => ++lastMark;

/** Visits every phi and statement, and once each every leaf and operator that they use. It must start no other walk. */
export function forEachValue(blocks: readonly Block[], visit: (value: Value) => void): void {
  const mark = newMark();
  const open: Value[] = [];
  const walk = (root: Value) => {
    for (let value: Value | undefined = root; value; value = open.pop()) {
      visit(value);
      for (const operand of value.operands) {
        if (operand.block >= 0 || operand.mark === mark) continue;
        operand.mark = mark;
        open.push(operand);
      }
    }
  };
  for (const { phis, statements } of blocks) {
    for (const phi of phis) walk(phi);
    for (const statement of statements) walk(statement);
  }
}

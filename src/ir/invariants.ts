import type { Block } from './form.js';
import type { Op, Value } from './value.js';
import { forEachValue } from './walk.js';

const WAYS: Partial<Record<Op, readonly [least: number, most: number]>> = {
  jump: [1, 1],
  branch: [2, 2],
  switch: [1, Number.POSITIVE_INFINITY],
  return: [0, 0],
  stop: [0, 0],
  lost: [0, 0],
};

const SAME_WIDTH = /^(add|sub|mul|[us](div|rem)|and|or|xor|shl|[la]shr|ror|not|negate|phi)$/;

/** What is wrong with a form or a draft, as sentences. Every pass must leave nothing. */
export function violations(blocks: readonly Block[]): string[] {
  const found: string[] = [];
  const check = (holds: boolean, subject: Value | Block, rule: string) => {
    if (!holds) found.push(`${'op' in subject ? `${subject.op} ${subject.id}` : `block ${subject.index}`} ${rule}`);
  };
  const positions = new Map<Value, number>();
  for (const [index, block] of blocks.entries()) {
    const { statements, phis, successors, predecessors } = block;
    const [least, most] = WAYS[statements.at(-1)?.op ?? 'phi'] ?? [1, 0];
    const ways = successors.length - block.handlers;
    check(block.index === index, block, 'is not where its index says');
    check(ways >= least && ways <= most, block, 'does not end in an exit that fits its successors');
    check(
      statements.slice(0, -1).every(({ op }) => !WAYS[op]),
      block,
      'has an exit before its end',
    );
    check(
      successors.every((next) => next.predecessors.includes(block)),
      block,
      'is no predecessor of its successor',
    );
    check(
      predecessors.every((other) => blocks[other.index] === other && other.successors.includes(block)),
      block,
      'has a false predecessor',
    );
    check(
      index === 0 ? predecessors.length === 0 : (block.dominator?.index ?? index) < index,
      block,
      'does not follow its dominator',
    );
    for (const phi of phis)
      check(phi.operands.length === predecessors.length, phi, 'lacks an operand for each predecessor');
    for (const [position, value] of [...phis, ...statements].entries()) {
      check(value.block === index, value, 'is not in its block');
      positions.set(value, position);
    }
  }
  /** For a shared value, the last of the pinned values that it is computed from. */
  const latest = new Map<Value, Value | undefined>();
  const isBefore = (a: Value, block: number, position: number) => {
    let at: Block | undefined = blocks[block];
    while (at && at.index > a.block) at = at.dominator;
    return at?.index === a.block && positions.has(a) && (a.block !== block || positions.get(a)! < position);
  };
  const all: Value[] = [];
  forEachValue(blocks, (value) => all.push(value));
  for (const value of all.sort((a, b) => a.id - b.id)) {
    const { op, operands, bits } = value;
    check(!value.replacement, value, 'is still to be replaced');
    if (SAME_WIDTH.test(op))
      check(
        operands.every((operand) => operand.bits === bits),
        value,
        'has an operand of another width',
      );
    if (op === 'eq' || op === 'ult' || op === 'slt') check(value.a.bits === value.b.bits, value, 'compares two widths');
    if (op === 'branch' || op === 'select') check(value.a.bits === 1, value, 'has a condition that is no bit');
    if (op === 'extract') check(value.number + bits <= value.a.bits, value, 'reaches beyond its operand');
    if (value.block >= 0) continue;
    const sources = operands.flatMap((operand) => (operand.block >= 0 ? operand : (latest.get(operand) ?? [])));
    latest.set(value, sources.sort((a, b) => a.block - b.block || positions.get(a)! - positions.get(b)!).at(-1));
  }
  for (const value of all) {
    for (const [index, operand] of value.block >= 0 ? value.operands.entries() : []) {
      const source = operand.block >= 0 ? operand : latest.get(operand);
      const [block, position] =
        value.op === 'phi'
          ? [blocks[value.block]!.predecessors[index]!.index, Number.POSITIVE_INFINITY]
          : [value.block, positions.get(value)!];
      if (source)
        check(isBefore(source, block, position), value, `uses ${source.op} ${source.id}, which does not dominate it`);
    }
  }
  return found;
}

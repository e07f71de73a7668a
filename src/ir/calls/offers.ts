/** What the values at a call or a return can tell about themselves. */
import type { Register } from '../../isa/ops.js';
import { type Draft, type Handover, type Offer, offered } from '../draft.js';
import { isLeftOver } from '../simplify/demand.js';
import type { Value } from '../value.js';

const MERGE_DEPTH = 3;

export interface Offered extends Offer {
  readonly value: Value;
}

export function offerIn(handover: Handover, register: Register): Offered | undefined {
  return found(
    handover,
    handover.offers!.findIndex(({ location }) => location.kind === 'register' && location.register === register),
  );
}

export function offerAt(handover: Handover, offset: number): Offered | undefined {
  return found(
    handover,
    handover.offers!.findIndex(({ location }) => location.kind === 'stack' && location.offset === offset),
  );
}

function found(handover: Handover, index: number): Offered | undefined {
  const offer = handover.offers![index];
  return offer && { location: offer.location, intent: offer.intent, value: offered(handover, index) };
}

/** The values that reach this one unchanged, through merges and changes of width. */
export function leavesOf(root: Value, depth = Number.POSITIVE_INFINITY): Value[] {
  if (root.op !== 'phi' && root.op !== 'select' && root.op !== 'concat') return [root];
  const depths = new Map([[root, 0]]);
  const leaves: Value[] = [];
  for (const [value, reached] of depths) {
    const { op, operands } = value;

    const inner =
      op === 'phi'
        ? operands
        : op === 'select'
          ? operands.slice(1)
          : op === 'concat' && isLeftOver(value.a, value.b.bits)
            ? [value.b]
            : undefined;
    if (!inner) leaves.push(value);
    else if (reached < depth) for (const operand of inner) if (!depths.has(operand)) depths.set(operand, reached + 1);
  }
  return leaves;
}

/** On some way here, nothing meaningful was put there. A callee is taken to give one result, or also one in `second`. */
export function isJunk(draft: Draft, value: Value, second?: Register): boolean {
  const { results, floatResults, arguments: integers, floatArguments, optionalArguments } = draft.convention;
  return leavesOf(value, MERGE_DEPTH).some((leaf) => {
    if (leaf.op === 'entry')
      return (
        !integers.includes(leaf.number) &&
        !floatArguments.includes(leaf.number) &&
        !optionalArguments.includes(leaf.number)
      );
    if (leaf.op !== 'result' || leaf.a.op !== 'call') return leaf.op === 'undefined';
    const type = draft.calls.get(leaf.a)?.effect?.prototype?.result;
    const isFirst = leaf.number === results[0] || leaf.number === floatResults[0];
    if (!type) return !isFirst && leaf.number !== second;
    if (leaf.number === results[1] && 'bits' in type && type.bits === 64 && draft.algebra.pointerBits === 32)
      return type.kind === 'float' && floatResults.length > 0;
    return (
      type.kind === 'void' || leaf.number !== (type.kind === 'float' ? (floatResults[0] ?? results[0]) : results[0])
    );
  });
}

/** Whether the low lane of a vector register holds a single float or a double. */
export function floatBits(root: Value): 32 | 64 {
  const seen = new Set([root]);
  let guess: 32 | 64 = 64;
  for (const value of seen) {
    const { op, bits, operands, constant } = value;
    if (
      bits <= 32 ||
      op === 'zeroExtend' ||
      (op === 'concat' && (isLeftOver(value.a, value.b.bits) || value.b.op.startsWith('float.')))
    )
      return 32;
    if (op.startsWith('float.') || op === 'load') return 64;
    if (op === 'constant' && constant !== 0n && constant >> 32n === 0n) guess = 32;
    if (op === 'phi' || op === 'and' || op === 'or' || op === 'xor' || op === 'select') {
      for (const operand of op === 'select' ? operands.slice(1) : operands) seen.add(operand);
    }
  }
  return guess;
}

import type { Draft } from '../draft.js';
import type { Block } from '../form.js';
import type { Value } from '../value.js';
import { forEachValue } from '../walk.js';
import type { Algebra } from './algebra.js';
import { all, Demand, HIGH_HALF, LOW_HALF, WHOLE, widthFor } from './demand.js';

const HALF = 32;

export function demandOf({ blocks, algebra }: Draft): Demand {
  const demand = new Demand(algebra.limit);
  for (const { statements } of blocks)
    for (const { operands } of statements) for (const operand of operands) demand.add(operand);
  return demand;
}

/** Makes phis and the results of calls as wide as their uses, and drops what a write to part of a register left of the rest. */
export function narrow(draft: Draft): void {
  const { algebra, blocks } = draft;
  const demand = demandOf(draft);
  const extended = extendedPhis(blocks);
  const found: Value[] = [];
  forEachValue(blocks, (value) => {
    if (value.op === 'phi' || value.op === 'concat' || (value.op === 'result' && value.a.op === 'call'))
      found.push(value);
  });
  for (const value of found) {
    const { op, bits, a, b } = value;
    const wanted = demand.of(value);
    algebra.site = value.site;
    if (bits > 64 || bits < 8) continue;
    if (wanted === 0) value.replacement = algebra.leaf('undefined', bits);
    else if (op === 'concat') {
      if (b.bits % 8 === 0 && (wanted & ~WHOLE & ~all(b.bits)) === 0)
        value.replacement = algebra.extend(b, bits, false);
    } else if (op === 'phi' && bits === 64 && !(wanted & WHOLE) && wanted & HIGH_HALF) {
      const half = (low: number, mask: number) =>
        wanted & mask ? slice(algebra, blocks, value, low, HALF) : algebra.leaf('undefined', HALF);
      value.replacement = algebra.concat(half(HALF, HIGH_HALF), half(0, LOW_HALF));
    } else {
      const width = Math.min(widthFor(wanted), extended.has(value) ? HALF : bits);
      if (width >= bits) continue;
      const narrower =
        op === 'phi' ? slice(algebra, blocks, value, 0, width) : algebra.share('result', width, value.number, a);
      value.replacement = algebra.extend(narrower, bits, false);
    }
  }
}

function slice(algebra: Algebra, blocks: readonly Block[], phi: Value, low: number, bits: number): Value {
  const sliced = algebra.pinned(
    'phi',
    bits,
    phi.operands.map((operand) => algebra.extract(operand, low, bits)),
    phi.block,
  );
  blocks[phi.block]!.phis.push(sliced);
  return sliced;
}

/** The 64-bit phis whose upper half is always zero, because only 32-bit instructions feed them. */
function extendedPhis(blocks: readonly Block[]): Set<Value> {
  const phis = new Set(blocks.flatMap((block) => block.phis.filter(({ bits }) => bits === 64)));
  const fits = (value: Value) =>
    phis.has(value) ||
    (value.op === 'zeroExtend' && value.a.bits <= HALF) ||
    (value.op === 'constant' && value.constant >> 32n === 0n);
  for (let size = -1; size !== phis.size; ) {
    size = phis.size;
    for (const phi of phis) if (!phi.operands.every(fits)) phis.delete(phi);
  }
  return phis;
}

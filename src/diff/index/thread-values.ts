/** The values on the way from the thread pointer to a thread-local variable. */
import type { Rva } from '../../base/address.js';
import { applyBinary, toSigned, wrap } from '../../dataflow/arithmetic.js';
import type { BinaryOperator } from '../../isa/ops.js';

/** A field of an instruction, or with `REFERENCE` the literal or slot that the instruction refers to. */
export type Part = readonly [site: Rva, field: number];

export const REFERENCE = -1;

export interface ThreadValue {
  /**
   * - `number`: `value` itself.
   * - `variable`: `value` bytes into this image's block of thread-local variables.
   * - `index`, `descriptor`: the address of such a slot, for the variable at the offset `value`.
   * - `environment`: `value` bytes into the thread environment block of Windows.
   * - `blocks`: within that one's array of every image's block.
   */
  readonly kind: 'number' | 'variable' | 'index' | 'descriptor' | 'environment' | 'blocks';
  readonly value: number;
  /** Something unknown has been added to it. */
  readonly indexed: boolean;
  /** What went into `value`. */
  readonly parts: readonly Part[];
  /** The instruction that computed a variable's address. */
  readonly origin?: Rva;
}

export type Tracked = ThreadValue | undefined;

/** An offset is put together from few numbers; a longer sum is arithmetic. */
const MAX_PARTS = 12;

export function tracked(kind: ThreadValue['kind'], value: number | undefined, parts: readonly Part[] = []): Tracked {
  return value === undefined || parts.length > MAX_PARTS ? undefined : { kind, value, indexed: false, parts };
}

export function isNumber(value: Tracked): value is ThreadValue {
  return value?.kind === 'number' && !value.indexed;
}

export function combine(operator: BinaryOperator, left: Tracked, right: Tracked, bits: number): Tracked {
  if (isNumber(left) && isNumber(right))
    return tracked('number', applyBinary(operator, left.value, right.value, bits), [...left.parts, ...right.parts]);
  if (operator === 'sub' && left && isNumber(right)) return offsetBy(left, right, -1, bits);
  if (operator !== 'add') return undefined;
  if (left && right?.kind === 'number') return offsetBy(left, right, 1, bits);
  if (right && left?.kind === 'number') return offsetBy(right, left, 1, bits);
  const known = left && right ? undefined : (left ?? right);
  return known && { ...known, indexed: true };
}

function offsetBy(base: ThreadValue, offset: ThreadValue, sign: number, bits: number): Tracked {
  const sum = base.value + sign * toSigned(offset.value, bits);
  const moved = tracked(base.kind, base.kind === 'number' ? wrap(sum, bits) : sum, [...base.parts, ...offset.parts]);
  return moved && { ...moved, indexed: base.indexed || offset.indexed, origin: base.origin };
}

/** What holds on both of two paths; `known` itself if that is no less. */
export function meet(known: Tracked, other: Tracked): Tracked {
  if (!known || known === other) return known;
  if (known.kind !== other?.kind || known.value !== other.value || known.indexed !== other.indexed) return undefined;
  const more = other.parts.filter(
    ([site, field]) => !known.parts.some((part) => part[0] === site && part[1] === field),
  );
  if (more.length === 0) return known;
  return known.parts.length + more.length > MAX_PARTS ? undefined : { ...known, parts: [...known.parts, ...more] };
}

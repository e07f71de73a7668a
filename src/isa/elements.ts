/** What the vector instructions of several architectures do to one integer element. */
import {
  and,
  bit,
  constant,
  extend,
  extract,
  isNegative,
  lshr,
  mul,
  negate,
  not,
  or,
  select,
  slt,
  ult,
  zeroExtend,
} from './expr.js';
import type { Expr } from './ops.js';

type Combine = (a: Expr, b: Expr) => Expr;

export const minimum =
  (signed: boolean): Combine =>
  (a, b) =>
    select((signed ? slt : ult)(a, b), a, b);
export const maximum =
  (signed: boolean): Combine =>
  (a, b) =>
    select((signed ? slt : ult)(a, b), b, a);

export const absolute = (a: Expr) => select(isNegative(a), negate(a), a);

export const blendBits = (mask: Expr, ifSet: Expr, ifClear: Expr) => or(and(ifSet, mask), and(ifClear, not(mask)));

/** Combines elements at twice their width, where nothing overflows. */
export const widening =
  (combine: Combine, signed: boolean): Combine =>
  (a, b) =>
    combine(extend(a, 2 * a.bits, signed), extend(b, 2 * b.bits, signed));

/** The nearest value to a signed one that fits in fewer bits. */
export function saturate(wide: Expr, bits: number, signed: boolean): Expr {
  const most = (1n << BigInt(signed ? bits - 1 : bits)) - 1n;
  const least = signed ? ~most : 0n;
  const unlessLess = select(slt(constant(wide.bits, most), wide), constant(bits, most), extract(wide, 0, bits));
  return select(slt(wide, constant(wide.bits, least)), constant(bits, least), unlessLess);
}

/** Combines each two neighbours. */
export function pairwise(elements: readonly Expr[], combine: Combine): Expr[] {
  return Array.from({ length: elements.length / 2 }, (_, at) => combine(elements[2 * at]!, elements[2 * at + 1]!));
}

/** The element of `bits` bits that a computed index chooses among lanes. Only the index's low bits count. */
export function elementAt(lanes: readonly Expr[], index: Expr, bits: number): Expr {
  const laneBits = lanes[0]!.bits;
  const within = Math.log2(laneBits / bits);
  const laneAmong = (first: number, level: number): Expr => {
    if (level < 0) return lanes[first] ?? lanes[0]!;
    return select(bit(index, within + level), laneAmong(first + 2 ** level, level - 1), laneAmong(first, level - 1));
  };
  const distance = mul(zeroExtend(extract(index, 0, within), laneBits), bits);
  return extract(lshr(laneAmong(0, Math.ceil(Math.log2(lanes.length)) - 1), distance), 0, bits);
}

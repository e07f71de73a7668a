/** Shifts and rotations. */
import {
  ashr,
  binary,
  bit,
  concat,
  constant,
  eq,
  extract,
  isNegative,
  lshr,
  negate,
  or,
  ror,
  select,
  shl,
  sub,
  ult,
  unknown,
  xor,
  zeroExtend,
} from '../../expr.js';
import type { BinaryOperator, Expr } from '../../ops.js';
import { type Lifter, parityOf, type Semantics, type SemanticsTable } from '../lifter.js';

interface Shifted {
  readonly result: Expr;
  /** The last bit shifted out. */
  readonly carry: Expr;
}

type Shift = (value: Expr, count: Expr, x: Lifter) => Shifted;

function countOf(x: Lifter): Expr {
  const { bits } = x.first;
  const operand = x.operands.length > 1 ? x.last : ({ kind: 'literal', bits, value: 1 } as const);
  return x.count(operand, bits, bits === 64 ? 64 : 32);
}

/** A count of 0 changes no flag. Overflow is defined for a count of 1 only, as a change of the top bit. */
const shifting =
  (kind: 'shift' | 'rotation', shift: Shift): Semantics =>
  (x) => {
    const value = x.read(x.first);
    const count = countOf(x);
    const { result, carry } = shift(value, count, x);
    const unlessZero = (flag: Parameters<Lifter['readFlag']>[0], changed: Expr) =>
      select(eq(count, 0), x.readFlag(flag), changed);
    const overflow = xor(isNegative(value), isNegative(result));
    const less = unlessZero('less', select(eq(count, 1), x.lessFor(overflow), unknown(1)));
    x.setFlags({
      carry: unlessZero('carry', carry),
      less,
      ...(kind === 'shift' && {
        zero: unlessZero('zero', eq(result, 0)),
        sign: unlessZero('sign', isNegative(result)),
        parity: unlessZero('parity', parityOf(result)),
      }),
    });
    x.write(x.first, result);
  };

const left: Shift = (value, count) => ({ result: shl(value, count), carry: isNegative(shl(value, sub(count, 1))) });

const right =
  (shift: typeof lshr): Shift =>
  (value, count) => ({ result: shift(value, count), carry: bit(shift(value, sub(count, 1)), 0) });

/** `shld` and `shrd` shift in the bits of a second register. A 16-bit one is undefined beyond 16 places. */
const double =
  (shift: Shift, opposite: typeof lshr): Shift =>
  (value, count, x) => {
    const { bits } = value;
    const { result, carry } = shift(value, count, x);
    const filled = or(result, opposite(x.read(x.second), sub(constant(bits, bits), count)));
    const defined = (expr: Expr) => (bits === 16 ? select(ult(count, bits + 1), expr, unknown(expr.bits)) : expr);
    return { result: defined(filled), carry: defined(carry) };
  };

const throughCarry =
  (leftwards: boolean): Shift =>
  (value, count, x) => {
    const { bits } = value;
    const ring = concat(x.hold(x.readFlag('carry')), value);
    const places = binary('urem', zeroExtend(count, ring.bits), ring.bits);
    const rotated = ror(ring, leftwards ? sub(constant(ring.bits, ring.bits), places) : places);
    return { result: extract(rotated, 0, bits), carry: bit(rotated, bits) };
  };

const flagless =
  (operator: BinaryOperator): Semantics =>
  (x) =>
    x.write(x.first, binary(operator, x.read(x.second), countOf(x)));

export const SHIFTS: SemanticsTable = {
  shl: shifting('shift', left),
  sal: shifting('shift', left),
  shr: shifting('shift', right(lshr)),
  sar: shifting('shift', right(ashr)),
  shld: shifting('shift', double(left, lshr)),
  shrd: shifting('shift', double(right(lshr), shl)),
  rol: shifting('rotation', (value, count) => {
    const result = ror(value, negate(count));
    return { result, carry: bit(result, 0) };
  }),
  ror: shifting('rotation', (value, count) => {
    const result = ror(value, count);
    return { result, carry: isNegative(result) };
  }),
  rcl: shifting('rotation', throughCarry(true)),
  rcr: shifting('rotation', throughCarry(false)),
  shlx: flagless('shl'),
  shrx: flagless('lshr'),
  sarx: flagless('ashr'),
  rorx: flagless('ror'),
};

/** What the operators of the micro-operations compute. Operands and results are unsigned values of `bits` bits. */
import { compose, convertNan, decodeFloat, decompose, encodeFloat } from './ieee754.js';
import type { BinaryOperator, Comparison, FloatOperator, UnaryOperator } from './ops.js';

const signed = BigInt.asIntN;

function reverseUnits(value: bigint, bits: number, unit: number): bigint {
  let result = 0n;
  for (let low = 0; low < bits; low += unit) {
    result = (result << BigInt(unit)) | BigInt.asUintN(unit, value >> BigInt(low));
  }
  return result;
}

const bitLength = (value: bigint) => (value === 0n ? 0 : value.toString(2).length);

const UNARY: Record<UnaryOperator, (a: bigint, bits: number) => bigint> = {
  not: (a) => ~a,
  negate: (a) => -a,
  popcount: (a) => BigInt(a.toString(2).replaceAll('0', '').length),
  leadingZeros: (a, bits) => BigInt(bits - bitLength(a)),
  trailingZeros: (a, bits) => BigInt(a === 0n ? bits : bitLength(a & -a) - 1),
  swapBytes: (a, bits) => reverseUnits(a, bits, 8),
  reverseBits: (a, bits) => reverseUnits(a, bits, 1),
};

const BINARY: Record<BinaryOperator, (a: bigint, b: bigint, bits: number) => bigint | null> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  udiv: (a, b) => (b === 0n ? null : a / b),
  sdiv: (a, b, bits) => (b === 0n ? null : signed(bits, a) / signed(bits, b)),
  urem: (a, b) => (b === 0n ? null : a % b),
  srem: (a, b, bits) => (b === 0n ? null : signed(bits, a) % signed(bits, b)),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b, bits) => (b >= bits ? 0n : a << b),
  lshr: (a, b, bits) => (b >= bits ? 0n : a >> b),
  ashr: (a, b, bits) => signed(bits, a) >> (b >= bits ? BigInt(bits) : b),
  ror: (a, b, bits) => (a | (a << BigInt(bits))) >> (b % BigInt(bits)),
};

export function applyUnary(operator: UnaryOperator, a: bigint, bits: number): bigint {
  return BigInt.asUintN(bits, UNARY[operator](a, bits));
}

/** Null for a division by zero. */
export function applyBinary(operator: BinaryOperator, a: bigint, b: bigint, bits: number): bigint | null {
  const result = BINARY[operator](a, b, bits);
  return result === null ? null : BigInt.asUintN(bits, result);
}

export function applyComparison(operator: Comparison, a: bigint, b: bigint, bits: number): boolean {
  if (operator === 'eq') return a === b;
  return operator === 'ult' ? a < b : signed(bits, a) < signed(bits, b);
}

function fusedMultiplyAdd(a: number, b: number, c: number, bits: number): number {
  if (a === 0 || b === 0 || !Number.isFinite(a) || !Number.isFinite(b)) return a * b + c;
  if (!Number.isFinite(c)) return c;
  const [x, y, z] = [decompose(a), decompose(b), decompose(c)];
  const exponent = Math.min(x.exponent + y.exponent, z.exponent);
  const product = (x.significand * y.significand) << BigInt(x.exponent + y.exponent - exponent);
  return compose(product + (z.significand << BigInt(z.exponent - exponent)), exponent, bits);
}

const roundAway = (a: number) => Math.sign(a) * Math.round(Math.abs(a));

/** Machines differ in which of two zeros is the lesser. */
const choosing = (choose: (a: number, b: number) => number) => (a: number, b: number) => {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) ? b : a;
  return a === b && !Object.is(a, b) ? Number.NaN : choose(a, b);
};

// A double has over twice the digits of a single, so that rounding these results a second time does no harm.
const FLOAT: Record<
  Exclude<FloatOperator, `from${string}` | `to${string}`>,
  (a: number, b: number, c: number, bits: number) => number | boolean
> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  sqrt: Math.sqrt,
  fma: fusedMultiplyAdd,
  min: choosing(Math.min),
  max: choosing(Math.max),
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  round: roundAway,
  nearest: (a) => (Math.abs(a % 1) === 0.5 ? 2 * roundAway(a / 2) : roundAway(a)),
  convert: (a) => a,
  eq: (a, b) => a === b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  unordered: (a, b) => Number.isNaN(a) || Number.isNaN(b),
};

function truncate(value: number, bits: number, isSigned: boolean): bigint | null {
  if (!Number.isFinite(value)) return null;
  const whole = BigInt(Math.trunc(value));
  const result = BigInt.asUintN(bits, whole);
  return (isSigned ? signed(bits, whole) : result) === whole ? result : null;
}

/** Null where the result depends on the machine: the bits of a computed NaN, or an integer that does not fit. */
export function applyFloat(
  operator: FloatOperator,
  operands: readonly bigint[],
  operandBits: number,
  bits: number,
): bigint | null {
  const first = operands[0]!;
  if (operator === 'fromSigned' || operator === 'fromUnsigned') {
    return encodeFloat(compose(operator === 'fromSigned' ? signed(operandBits, first) : first, 0, bits), bits);
  }
  const [a = 0, b = 0, c = 0] = operands.map((operand) => decodeFloat(operand, operandBits));
  if (operator === 'toSigned' || operator === 'toUnsigned') return truncate(a, bits, operator === 'toSigned');
  const result = FLOAT[operator](a, b, c, bits);
  if (typeof result === 'boolean') return BigInt(result);
  if (!Number.isNaN(result)) return encodeFloat(result, bits);
  return operator === 'convert' ? convertNan(first, operandBits, bits) : null;
}

/** Constructors of floating-point expressions. */
import { and, constant, FALSE, not, or, xor } from './expr.js';
import { encodeFloat } from './ieee754.js';
import type { Expr, FloatOperator } from './ops.js';

export type Rounding = Extract<FloatOperator, 'floor' | 'ceil' | 'trunc' | 'round' | 'nearest'>;

const resultOf = (bits: number, operator: FloatOperator, ...operands: Expr[]): Expr => ({
  kind: 'float',
  bits,
  operator,
  operands,
});

/** An operation whose result has the format of its operands. */
export const float = (operator: FloatOperator, ...operands: Expr[]) =>
  resultOf(operands[0]!.bits, operator, ...operands);

export const floatConstant = (bits: number, value: number) => constant(bits, encodeFloat(value, bits));

const signBit = ({ bits }: Expr) => constant(bits, 1n << BigInt(bits - 1));

export const negateFloat = (a: Expr) => xor(a, signBit(a));
export const absoluteFloat = (a: Expr) => and(a, not(signBit(a)));

export const convertFloat = (a: Expr, bits: number) => (a.bits === bits ? a : resultOf(bits, 'convert', a));

export function fromInteger(a: Expr, bits: number, signed: boolean): Expr {
  return resultOf(bits, signed ? 'fromSigned' : 'fromUnsigned', a);
}

export function toInteger(a: Expr, bits: number, signed: boolean, rounding: Rounding = 'trunc'): Expr {
  return resultOf(bits, signed ? 'toSigned' : 'toUnsigned', rounding === 'trunc' ? a : float(rounding, a));
}

/** Comparing two floats has exactly one of four outcomes, so any test of them is a set of these bits. */
export const [LESS, EQUAL, GREATER, UNORDERED] = [1, 2, 4, 8];
export const ANY_OUTCOME = LESS | EQUAL | GREATER | UNORDERED;

/** The other eight sets are the complements of these. */
const TESTS: Readonly<Record<number, (a: Expr, b: Expr) => Expr>> = {
  0: () => FALSE,
  [LESS]: (a, b) => resultOf(1, 'lt', a, b),
  [EQUAL]: (a, b) => resultOf(1, 'eq', a, b),
  [GREATER]: (a, b) => resultOf(1, 'lt', b, a),
  [UNORDERED]: (a, b) => resultOf(1, 'unordered', a, b),
  [LESS | EQUAL]: (a, b) => resultOf(1, 'le', a, b),
  [GREATER | EQUAL]: (a, b) => resultOf(1, 'le', b, a),
  [EQUAL | UNORDERED]: (a, b) => or(compareFloats(a, b, EQUAL), compareFloats(a, b, UNORDERED)),
};

/** Whether comparing a with b has one of these outcomes, in as few comparisons as can say so. */
export function compareFloats(a: Expr, b: Expr, outcomes: number): Expr {
  return TESTS[outcomes]?.(a, b) ?? not(compareFloats(a, b, ANY_OUTCOME & ~outcomes));
}

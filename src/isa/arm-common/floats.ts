/** What floating point has in common on ARM and AArch64. */
import type { Flags } from '../flags.js';
import {
  compareFloats,
  EQUAL,
  float,
  floatConstant,
  fromInteger,
  GREATER,
  LESS,
  type Rounding,
  toInteger,
  UNORDERED,
} from '../floats.js';
import type { Expr } from '../ops.js';

/** By the letter in a mnemonic. Those that leave it to the control register are taken to find it unchanged. */
export const ROUNDINGS: Readonly<Record<string, Rounding>> = {
  a: 'round',
  n: 'nearest',
  p: 'ceil',
  m: 'floor',
  z: 'trunc',
  i: 'nearest',
  r: 'nearest',
  x: 'nearest',
};

/** Overflow, which is `less` xor `sign`, says that the operands are unordered. */
export const comparisonFlags = (a: Expr, b: Expr): Flags<Expr> => ({
  zero: compareFloats(a, b, EQUAL),
  carry: compareFloats(a, b, EQUAL | GREATER | UNORDERED),
  less: compareFloats(a, b, LESS | UNORDERED),
  sign: compareFloats(a, b, LESS),
});

/** From an integer whose lowest `fraction` bits come after the point. */
export function fromFixed(a: Expr, bits: number, signed: boolean, fraction: number): Expr {
  const whole = fromInteger(a, bits, signed);
  return fraction ? float('div', whole, floatConstant(bits, 2 ** fraction)) : whole;
}

export function toFixed(a: Expr, bits: number, signed: boolean, fraction: number, rounding: Rounding): Expr {
  return toInteger(fraction ? float('mul', a, floatConstant(a.bits, 2 ** fraction)) : a, bits, signed, rounding);
}

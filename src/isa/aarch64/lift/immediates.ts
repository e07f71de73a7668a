/** The instructions that put an immediate in a vector register, or combine one with it. */
import { constant, not } from '../../expr.js';
import { replicate } from '../bitmasks.js';
import { lane, rule } from '../lifter.js';
import { bitsAt } from '../pattern.js';
import { LANE_BITS } from '../registers.js';
import { BITWISE } from './vectors.js';

const EXPONENT_BITS: Readonly<Record<number, number>> = { 16: 5, 32: 8, 64: 11 };

/** VFPExpandImm: a sign, three bits of exponent and four of fraction. */
function expandFloat(imm8: number, bits: number): bigint {
  const exponentBits = EXPONENT_BITS[bits]!;
  const exponent = (1 << (exponentBits - 1)) - 4 * bitsAt(imm8, 6, 1) + bitsAt(imm8, 4, 2);
  const top = ((((imm8 >> 7) << exponentBits) | exponent) << 4) | bitsAt(imm8, 0, 4);
  return BigInt(top) << BigInt(bits - exponentBits - 5);
}

/** AdvSIMDExpandImm: one lane of a vector immediate. */
function expandImmediate(op: number, cmode: number, half: number, imm8: number): bigint {
  const byte = BigInt(imm8);
  if (cmode < 0b1000) return replicate(byte << BigInt(8 * (cmode >> 1)), 32);
  if (cmode < 0b1100) return replicate(byte << BigInt(8 * bitsAt(cmode, 1, 1)), 16);
  if (cmode < 0b1110) return replicate(((byte + 1n) << BigInt(8 << (cmode & 1))) - 1n, 32);
  if (cmode === 0b1111) {
    const bits = half ? 16 : 32 << op;
    return replicate(expandFloat(imm8, bits), bits);
  }
  if (!op) return replicate(byte, 8);
  let mask = 0n;
  for (let at = 0; at < 8; at++) mask |= BigInt(0xff * bitsAt(imm8, at, 1)) << BigInt(8 * at);
  return mask;
}

/** By `ftype`. */
const FLOAT_BITS = [32, 64, 0, 16];

export const VECTOR_IMMEDIATES = [
  // movi, mvni, orr, bic, fmov
  rule('0 Q op 0111100000 abc:3 cmode:4 o2 1 defgh:5 Rd', (x, { Q, op, abc, cmode, o2, defgh, Rd }) => {
    const value = constant(LANE_BITS, expandImmediate(op, cmode, o2, (abc << 5) | defgh));
    const result = (at: number) =>
      BITWISE[x.mnemonic]?.(lane(Rd, at), value, value) ?? (x.mnemonic === 'mvni' ? not(value) : value);
    x.writeVector(Rd, Q ? [result(0), result(1)] : [result(0)]);
  }),
  rule('00011110 ftype:2 1 imm8:8 100 00000 Rd', (x, { ftype, imm8, Rd }) =>
    x.writeVector(Rd, [constant(LANE_BITS, expandFloat(imm8, FLOAT_BITS[ftype]!))]),
  ),
];

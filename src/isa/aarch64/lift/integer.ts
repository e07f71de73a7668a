/** Data processing on general registers. */
import { withInvertedCarry } from '../../arm-common/condition-codes.js';
import {
  add,
  and,
  ashr,
  binary,
  concat,
  constant,
  eq,
  extend,
  extract,
  insert,
  lshr,
  mul,
  negate,
  not,
  or,
  register,
  ror,
  select,
  shl,
  sub,
  unary,
  xor,
} from '../../expr.js';
import { addition, additionWithCarry, logical, type Outcome, subtraction, subtractionWithBorrow } from '../../flags.js';
import type { Expr } from '../../ops.js';
import { condition, extendedRegister, general, immediate, type Lifter, rule, widthOf } from '../lifter.js';
import { FLAGS } from '../registers.js';

const SHIFTS = [shl, lshr, ashr, ror] as const;
const LOGIC = [and, or, xor, and] as const;
const ANDS = 3;
const BITFIELD = { signed: 0, insert: 1 };

const addOrSubtract = (subtracts: number, a: Expr, b: Expr): Outcome =>
  subtracts ? withInvertedCarry(subtraction(a, b)) : addition(a, b);

/** An instruction that sets the flags never writes the stack pointer. */
function finish(x: Lifter, outcome: Outcome, setsFlags: boolean, Rd: number, destination: 'sp' | 'zr'): void {
  if (setsFlags) x.setFlags(outcome);
  if (setsFlags || destination === 'zr') x.write(Rd, outcome.result);
  else x.set(Rd, outcome.result);
}

/** `sbfm` and `ubfm`, as plain shifts and extensions where they are such. */
function movedBitfield(source: Expr, immr: number, imms: number, signed: boolean): Expr {
  const { bits } = source;
  if (imms === bits - 1) return (signed ? ashr : lshr)(source, immr);
  if (imms + 1 === immr) return shl(source, bits - immr);
  if (imms >= immr) return extend(extract(source, immr, imms - immr + 1), bits, signed);
  return shl(extend(extract(source, 0, imms + 1), bits, signed), bits - immr);
}

function insertedBitfield(whole: Expr, source: Expr, immr: number, imms: number): Expr {
  if (imms >= immr) return insert(whole, 0, extract(source, immr, imms - immr + 1));
  return insert(whole, whole.bits - immr, extract(source, 0, imms + 1));
}

function swapBytesWithin(value: Expr, unit: number): Expr {
  const low = unary('swapBytes', extract(value, 0, unit));
  return unit === value.bits ? low : concat(swapBytesWithin(extract(value, unit, value.bits - unit), unit), low);
}

const WITH_IMMEDIATE = [
  // adr, adrp
  rule('xxx10000 imm:19 Rd', (x, { Rd }) => x.write(Rd, immediate(64))),
  // mov to or from sp: any other addition is lifted from a word with a field that is not zero.
  rule('sf 00100010 0000000000000 Rn Rd', (x, { sf, Rn, Rd }) => x.set(Rd, register(widthOf(sf), Rn))),
  rule('sf op S 100010 imm:13 Rn Rd', (x, { sf, op, S, Rn, Rd }) => {
    const bits = widthOf(sf);
    finish(x, addOrSubtract(op, register(bits, Rn), immediate(bits)), S === 1, Rd, 'sp');
  }),
  // An orr with zero. Capstone calls it a mov for some values only, and all must have one shape.
  rule('sf 01 100100 imm:13 11111 Rd', (x, { sf, Rd }) => {
    x.mnemonic = 'mov';
    x.operands = x.operands.replace(/, [wx]zr/, '');
    x.set(Rd, immediate(widthOf(sf)));
  }),
  rule('sf opc:2 100100 imm:13 Rn Rd', (x, { sf, opc, Rn, Rd }) => {
    const bits = widthOf(sf);
    finish(x, logical(LOGIC[opc]!(general(bits, Rn), immediate(bits))), opc === ANDS, Rd, 'sp');
  }),
  // movk
  rule('sf 11 100101 hw:2 imm:16 Rd', (x, { sf, hw, Rd }) =>
    x.write(Rd, insert(general(widthOf(sf), Rd), 16 * hw, immediate(16))),
  ),
  // The field of movz and movn is the whole value.
  rule('sf x0 100101 imm:18 Rd', (x, { sf, Rd }) => x.write(Rd, immediate(widthOf(sf)))),
  rule('sf opc:2 100110 x immr:6 imms:6 Rn Rd', (x, { sf, opc, immr, imms, Rn, Rd }) => {
    const source = general(widthOf(sf), Rn);
    if (opc === BITFIELD.insert) x.write(Rd, insertedBitfield(general(source.bits, Rd), source, immr, imms));
    else x.write(Rd, movedBitfield(source, immr, imms, opc === BITFIELD.signed));
  }),
  // extr
  rule('sf 00 100111 x0 Rm lsb:6 Rn Rd', (x, { sf, Rm, lsb, Rn, Rd }) => {
    const bits = widthOf(sf);
    const low = general(bits, Rm);
    x.write(Rd, Rn === Rm ? ror(low, lsb) : extract(concat(general(bits, Rn), low), lsb, bits));
  }),
];

const ARITHMETIC = [
  rule('sf opc:2 01010 shift:2 N Rm amount:6 Rn Rd', (x, { sf, opc, shift, N, Rm, amount, Rn, Rd }) => {
    const bits = widthOf(sf);
    const operand = SHIFTS[shift]!(general(bits, Rm), amount);
    finish(x, logical(LOGIC[opc]!(general(bits, Rn), N ? not(operand) : operand)), opc === ANDS, Rd, 'zr');
  }),
  rule('sf op S 01011 shift:2 0 Rm amount:6 Rn Rd', (x, { sf, op, S, shift, Rm, amount, Rn, Rd }) => {
    const bits = widthOf(sf);
    finish(x, addOrSubtract(op, general(bits, Rn), SHIFTS[shift]!(general(bits, Rm), amount)), S === 1, Rd, 'zr');
  }),
  rule('sf op S 01011 001 Rm option:3 amount:3 Rn Rd', (x, { sf, op, S, Rm, option, amount, Rn, Rd }) => {
    const bits = widthOf(sf);
    finish(x, addOrSubtract(op, register(bits, Rn), extendedRegister(Rm, option, amount, bits)), S === 1, Rd, 'sp');
  }),
  // adc, sbc
  rule('sf op S 11010000 Rm 000000 Rn Rd', (x, { sf, op, S, Rm, Rn, Rd }) => {
    const [a, b] = [general(widthOf(sf), Rn), general(widthOf(sf), Rm)];
    const carry = S ? x.hold(register(1, FLAGS.carry)) : register(1, FLAGS.carry);
    const outcome = op ? withInvertedCarry(subtractionWithBorrow(a, b, not(carry))) : additionWithCarry(a, b, carry);
    finish(x, outcome, S === 1, Rd, 'zr');
  }),
  // udiv and sdiv give zero for a division by zero.
  rule('sf 00 11010110 Rm 00001 signed Rn Rd', (x, { sf, Rm, signed, Rn, Rd }) => {
    const bits = widthOf(sf);
    const divisor = general(bits, Rm);
    x.write(
      Rd,
      select(eq(divisor, 0), constant(bits, 0), binary(signed ? 'sdiv' : 'udiv', general(bits, Rn), divisor)),
    );
  }),
  rule('sf 00 11010110 Rm 0010 shift:2 Rn Rd', (x, { sf, Rm, shift, Rn, Rd }) => {
    const bits = widthOf(sf);
    x.write(Rd, SHIFTS[shift]!(general(bits, Rn), and(general(bits, Rm), bits - 1)));
  }),
  // madd, msub, and their widening forms
  rule('sf 00 11011 unsigned 0 long Rm subtracts Ra Rn Rd', (x, { sf, unsigned, long, Rm, subtracts, Ra, Rn, Rd }) => {
    const bits = widthOf(sf);
    const factor = (index: number) => extend(general(long ? 32 : bits, index), bits, !unsigned);
    x.write(Rd, (subtracts ? sub : add)(general(bits, Ra), mul(factor(Rn), factor(Rm))));
  }),
  // smulh, umulh
  rule('1 00 11011 unsigned 10 Rm 0 xxxxx Rn Rd', (x, { unsigned, Rm, Rn, Rd }) => {
    const factor = (index: number) => extend(general(64, index), 128, !unsigned);
    x.write(Rd, extract(mul(factor(Rn), factor(Rm)), 64, 64));
  }),
];

const CONDITIONAL = [
  // ccmn, ccmp
  rule('sf op 1 11010010 Rm cond:4 isImmediate 0 Rn 0 nzcv:4', (x, { sf, op, Rm, cond, isImmediate, Rn, nzcv }) => {
    const bits = widthOf(sf);
    const outcome = addOrSubtract(op, general(bits, Rn), isImmediate ? immediate(bits) : general(bits, Rm));
    x.setFlagsIf(condition(cond), outcome, nzcv);
  }),
  // csel, csinc, csinv, csneg
  rule('sf inverts 0 11010100 Rm cond:4 0 increments Rn Rd', (x, { sf, inverts, Rm, cond, increments, Rn, Rd }) => {
    const other = general(widthOf(sf), Rm);
    const otherwise = inverts ? (increments ? negate : not)(other) : add(other, increments);
    x.write(Rd, select(condition(cond), general(other.bits, Rn), otherwise));
  }),
];

const ONE_SOURCE = [
  // rbit, rev16, rev32, rev
  rule('sf 10 11010110 00000 0000 opc:2 Rn Rd', (x, { sf, opc, Rn, Rd }) => {
    const source = general(widthOf(sf), Rn);
    x.write(Rd, opc === 0 ? unary('reverseBits', source) : swapBytesWithin(source, 8 << opc));
  }),
  // clz, cls
  rule('sf 10 11010110 00000 00010 signBits Rn Rd', (x, { sf, signBits, Rn, Rd }) => {
    const source = general(widthOf(sf), Rn);
    x.write(Rd, sub(unary('leadingZeros', signBits ? xor(source, ashr(source, 1)) : source), signBits));
  }),
  // Signing, authenticating and stripping a pointer
  rule('1 10 11010110 00001 xxxxxx xxxxx xxxxx', () => {}),
];

export const INTEGER = [...WITH_IMMEDIATE, ...ARITHMETIC, ...CONDITIONAL, ...ONE_SOURCE];

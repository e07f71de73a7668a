/** The SIMD instructions that move bits, or compute with integers of one width. */
import { CONDITION_NAMES } from '../../arm-common/condition-codes.js';
import { splitOperands } from '../../arm-common/operand-text.js';
import { absolute, blendBits, maximum, minimum, pairwise } from '../../elements.js';
import {
  add,
  and,
  ashr,
  constant,
  eq,
  extend,
  extract,
  isNegative,
  lshr,
  mul,
  negate,
  not,
  or,
  resize,
  select,
  shl,
  signExtend,
  slt,
  sub,
  ult,
  unary,
  xor,
} from '../../expr.js';
import { absoluteFloat, negateFloat } from '../../floats.js';
import type { Expr } from '../../ops.js';
import { condition, type Lifter } from '../lifter.js';
import { LANE_BITS } from '../registers.js';
import { parseRegister, type RegisterOperand, readElements, sizeOf, writeElements } from '../vector-operands.js';

/** One element of the result, from that element of each source and of the destination. */
type Elementwise = (a: Expr, b: Expr, old: Expr) => Expr;

/** These treat all bits alike, so they work on whole lanes. */
export const BITWISE: Readonly<Record<string, Elementwise>> = {
  mov: (a) => a,
  mvn: not,
  and,
  orr: or,
  eor: xor,
  bic: (a, b) => and(a, not(b)),
  orn: (a, b) => or(a, not(b)),
  bsl: (a, b, old) => blendBits(old, a, b),
  bit: (a, b, old) => blendBits(b, a, old),
  bif: (a, b, old) => blendBits(b, old, a),
};

/** The low byte of the distance is signed, and a negative one shifts right. */
const shiftEitherWay =
  (right: typeof lshr): Elementwise =>
  (a, b) => {
    const distance = signExtend(extract(b, 0, 8), a.bits);
    return select(isNegative(distance), right(a, negate(distance)), shl(a, distance));
  };

/** With `p` after the name these combine neighbours, and with `v` all elements. */
const REDUCTIONS: Readonly<Record<string, (a: Expr, b: Expr) => Expr>> = {
  add,
  smin: minimum(true),
  umin: minimum(false),
  smax: maximum(true),
  umax: maximum(false),
};

const ELEMENTWISE: Readonly<Record<string, Elementwise>> = {
  ...REDUCTIONS,
  sub,
  mul,
  mla: (a, b, old) => add(old, mul(a, b)),
  mls: (a, b, old) => sub(old, mul(a, b)),
  abs: absolute,
  sabd: (a, b) => sub(maximum(true)(a, b), minimum(true)(a, b)),
  uabd: (a, b) => sub(maximum(false)(a, b), minimum(false)(a, b)),
  ushl: shiftEitherWay(lshr),
  sshl: shiftEitherWay(ashr),
  neg: negate,
  cnt: (a) => unary('popcount', a),
  cmeq: (a, b) => signExtend(eq(a, b), a.bits),
  cmhi: (a, b) => signExtend(ult(b, a), a.bits),
  cmhs: (a, b) => signExtend(not(ult(a, b)), a.bits),
  cmgt: (a, b) => signExtend(slt(b, a), a.bits),
  cmge: (a, b) => signExtend(not(slt(a, b)), a.bits),
  cmlt: (a, b) => signExtend(slt(a, b), a.bits),
  cmle: (a, b) => signExtend(not(slt(b, a)), a.bits),
  cmtst: (a, b) => signExtend(not(eq(and(a, b), 0)), a.bits),
  shl,
  ushr: lshr,
  sshr: ashr,
  usra: (a, b, old) => add(old, lshr(a, b)),
  ssra: (a, b, old) => add(old, ashr(a, b)),
  sli: (a, b, old) => blendBits(shl(constant(a.bits, -1), b), shl(a, b), old),
  sri: (a, b, old) => blendBits(lshr(constant(a.bits, -1), b), lshr(a, b), old),
  fneg: negateFloat,
  fabs: absoluteFloat,
  smov: (a, _, old) => signExtend(a, old.bits),
  ...Object.fromEntries(
    ['mov', 'fmov', 'umov', 'ins', 'dup'].map((name): [string, Elementwise] => [
      name,
      (a, _, old) => resize(a, old.bits),
    ]),
  ),
};

/** Sums of all elements of a vector, and whether each widens them as signed. */
const SUM_IS_SIGNED: Readonly<Record<string, boolean>> = { uaddlv: false, saddlv: true };

/** For each element of the result, its position among the elements of both sources. */
const PERMUTATIONS: Readonly<Record<string, (position: number, count: number, start: number, bits: number) => number>> =
  {
    ext: (position, _, start) => position + start,
    trn1: (position, count) => (position & 1) * count + (position & ~1),
    trn2: (position, count) => (position & 1) * count + (position | 1),
    rev16: (position, _count, _start, bits) => position ^ (16 / bits - 1),
    rev32: (position, _count, _start, bits) => position ^ (32 / bits - 1),
    rev64: (position, _count, _start, bits) => position ^ (64 / bits - 1),
    uzp1: (position) => 2 * position,
    uzp2: (position) => 2 * position + 1,
    zip1: (position, count) => (position & 1) * count + (position >> 1),
    zip2: (position, count) => (position & 1) * count + (position >> 1) + count / 2,
  };

const asLanes = (operand: RegisterOperand) => ({
  ...operand,
  elementBits: LANE_BITS,
  count: sizeOf(operand) / LANE_BITS,
});

function liftElementwise(x: Lifter, operation: Elementwise, operands: readonly RegisterOperand[], immediate = 0): void {
  const [old, a, b = [constant(a[0]!.bits, immediate)]] = operands.map(readElements) as [Expr[], Expr[], Expr[]?];
  // A source of one element serves every position.
  const results = old.map((element, at) => operation(a[at] ?? a[0]!, b[at] ?? b[0]!, element));
  writeElements(x, operands[0]!, results);
}

/** False if the instruction is not one of these. */
export function liftVector(x: Lifter): boolean {
  const texts = splitOperands(x.operands);
  const operands = texts.map(parseRegister).filter((operand) => operand !== null);
  const [destination, ...sources] = operands;
  if (!destination || sources.length === 0) return false;
  if (/\b[zp]\d/.test(x.operands)) return false;
  const { mnemonic } = x;
  const allRegisters = operands.length === texts.length;
  const bitwise = BITWISE[mnemonic];
  const elementwise = ELEMENTWISE[mnemonic];
  const permutation = PERMUTATIONS[mnemonic];
  const reduction = REDUCTIONS[mnemonic.slice(0, -1)];
  const signedSum = SUM_IS_SIGNED[mnemonic];
  if (bitwise && allRegisters && destination.count > 1) liftElementwise(x, bitwise, operands.map(asLanes));
  else if (elementwise && allRegisters) liftElementwise(x, elementwise, operands);
  else if (elementwise && texts[2]?.startsWith('#'))
    liftElementwise(x, elementwise, operands, Number(texts[2].slice(1)));
  else if (reduction && /[pv]$/.test(mnemonic)) {
    // In pairs, so that an element that is both compared and chosen is not repeated at every step.
    let results = pairwise(sources.flatMap(readElements), reduction);
    while (results.length > destination.count) results = pairwise(results, reduction);
    writeElements(x, destination, results);
  } else if (signedSum !== undefined) {
    const terms = sources.flatMap(readElements).map((element) => extend(element, destination.elementBits, signedSum));
    writeElements(x, destination, [terms.reduce(add)]);
  } else if (permutation) {
    const elements = sources.flatMap(readElements);
    const { count } = destination;
    const start = Number(texts[3]?.slice(1));
    writeElements(
      x,
      destination,
      Array.from({ length: count }, (_, at) => elements[permutation(at, count, start, destination.elementBits)]!),
    );
  } else if (mnemonic === 'fcsel') {
    const holds = condition(CONDITION_NAMES.indexOf(texts[3]!));
    liftElementwise(x, (a, b) => select(holds, a, b), operands);
  } else return false;
  return true;
}

/** The integer arithmetic of SSE and AVX that widens, saturates or chooses, as vectorised loops have it. */
import { absolute, elementAt, maximum, minimum, pairwise, saturate, widening } from '../../elements.js';
import {
  add,
  and,
  ashr,
  bit,
  concat,
  constant,
  eq,
  extract,
  FALSE,
  isNegative,
  lshr,
  mul,
  not,
  or,
  select,
  shl,
  sub,
  ult,
  zeroExtend,
} from '../../expr.js';
import type { Expr } from '../../ops.js';
import type { Lifter, Semantics } from '../lifter.js';
import { LANE_BITS } from '../registers.js';
import { type Entry, elementwise, immediate, SUFFIX_BITS, shuffle, sources, XMM_BITS } from '../vector-forms.js';
import { readElements, writeElements } from '../vector-operands.js';

const lowHalf = (a: Expr) => extract(a, 0, a.bits / 2);
const highHalf = (a: Expr) => extract(a, a.bits / 2, a.bits / 2);
const bytesOf = (a: Expr) => Array.from({ length: a.bits / 8 }, (_, at) => extract(a, 8 * at, 8));

const saturating = (bits: number, combine: typeof add, signed: boolean) =>
  elementwise(bits, (a, b) => saturate(widening(combine, signed)(a, b), bits, signed));

const pack = (from: number, signed: boolean) =>
  shuffle(from, 2, (a, b) => [...a, ...b].map((element) => saturate(element, from / 2, signed)));

/** All elements move by the count in the low 64 bits of the last operand. */
const shiftByLane =
  (bits: number, shift: typeof shl): Semantics =>
  (x) => {
    const [a, b] = sources(x);
    const count = readElements(x, b, LANE_BITS, XMM_BITS)[0]!;
    const limited = x.hold(select(ult(count, bits), extract(count, 0, bits), bits));
    writeElements(
      x,
      x.first,
      readElements(x, a, bits).map((element) => shift(element, limited)),
    );
  };

/** SSE has the mask in xmm0, and AVX in a fourth operand. */
const blendBySign =
  (bits: number): Semantics =>
  (x) => {
    const isLegacy = x.instruction.encoding.scheme === 'legacy';
    const operands = isLegacy
      ? [x.first, x.second, { kind: 'vector', bits: XMM_BITS, number: 0 } as const]
      : x.operands.slice(1);
    const [a, b, mask] = operands.map((operand) => readElements(x, operand, bits, x.first.bits));
    writeElements(
      x,
      x.first,
      a!.map((element, at) => select(isNegative(mask![at]!), b![at]!, element)),
    );
  };

function sumOfDifferences(a: Expr, b: Expr): Expr {
  const bytes = bytesOf(a).map((byte, at) => widening(sub, false)(byte, extract(b, 8 * at, 8)));
  return zeroExtend(bytes.map(absolute).reduce(add), LANE_BITS);
}

const shuffleBytes = shuffle(LANE_BITS, 2, (table, controls) =>
  controls.flatMap(bytesOf).map((index) => select(bit(index, 7), constant(8, 0), elementAt(table, index, 8))),
);

function permute(x: Lifter): void {
  const [indexes, table] = [readElements(x, x.second, 32), readElements(x, x.last, LANE_BITS)];
  writeElements(
    x,
    x.first,
    indexes.map((index) => elementAt(table, index, 32)),
  );
}

/** With its position below it, the least word that comes first is the least of all. */
function leastWord(x: Lifter): void {
  let keys = readElements(x, x.second, 16).map((word, at) => concat(word, constant(16, at)));
  while (keys.length > 1) keys = pairwise(keys, minimum(false)).map((key) => x.hold(key));
  writeElements(x, x.first, [highHalf(keys[0]!), lowHalf(keys[0]!)]);
}

function insertSingle(x: Lifter): void {
  const [a, b] = sources(x);
  const control = immediate(x);
  const from = b.kind === 'memory' ? 0 : control >> 6;
  const elements = readElements(x, a, 32).with((control >> 4) & 3, readElements(x, b, 32, 32 * (from + 1))[from]!);
  writeElements(
    x,
    x.first,
    elements.map((element, at) => ((control >> at) & 1 ? constant(32, 0) : element)),
  );
}

function test(x: Lifter): void {
  const [a, b] = x.operands.map((operand) => readElements(x, operand, LANE_BITS, x.first.bits));
  const noneIn = (masks: Expr[]) => eq(masks.map((mask, at) => and(mask, b![at]!)).reduce(or), 0);
  x.setFlags({ zero: noneIn(a!), carry: noneIn(a!.map(not)), sign: FALSE, less: FALSE, parity: FALSE });
}

export const PACKED: Entry[] = [
  ...Object.entries(SUFFIX_BITS).flatMap(([suffix, bits]): Entry[] => [
    ...Object.entries({ s: true, u: false }).flatMap(([sign, signed]): Entry[] => [
      [`pmin${sign}${suffix}`, elementwise(bits, minimum(signed))],
      [`pmax${sign}${suffix}`, elementwise(bits, maximum(signed))],
      [`padd${signed ? '' : sign}s${suffix}`, saturating(bits, add, signed)],
      [`psub${signed ? '' : sign}s${suffix}`, saturating(bits, sub, signed)],
    ]),
    ...Object.entries({ psll: shl, psrl: lshr, psra: ashr }).flatMap(([name, shift]): Entry[] => [
      [name + suffix, shiftByLane(bits, shift)],
      [`${name}v${suffix}`, elementwise(bits, shift)],
    ]),
    [`pabs${suffix}`, shuffle(bits, 1, (a) => a.map(absolute))],
    [`pavg${suffix}`, elementwise(bits, (a, b) => extract(add(widening(add, false)(a, b), 1), 1, bits))],
    [`phadd${suffix}`, shuffle(bits, 2, (a, b) => pairwise([...a, ...b], add))],
    [`phsub${suffix}`, shuffle(bits, 2, (a, b) => pairwise([...a, ...b], sub))],
  ]),
  ['pmuludq', elementwise(64, (a, b) => widening(mul, false)(lowHalf(a), lowHalf(b)))],
  ['pmuldq', elementwise(64, (a, b) => widening(mul, true)(lowHalf(a), lowHalf(b)))],
  ['pmulhuw', elementwise(16, (a, b) => highHalf(widening(mul, false)(a, b)))],
  ['pmulhw', elementwise(16, (a, b) => highHalf(widening(mul, true)(a, b)))],
  [
    'pmaddwd',
    elementwise(32, (a, b) => [lowHalf, highHalf].map((half) => widening(mul, true)(half(a), half(b))).reduce(add)),
  ],
  ['psadbw', elementwise(LANE_BITS, sumOfDifferences)],
  ['packsswb', pack(16, true)],
  ['packssdw', pack(32, true)],
  ['packuswb', pack(16, false)],
  ['packusdw', pack(32, false)],
  ['pblendvb', blendBySign(8)],
  ['blendvps', blendBySign(32)],
  ['blendvpd', blendBySign(64)],
  ['pshufb', shuffleBytes],
  ['permd permps', permute],
  ['phminposuw', leastWord],
  ['insertps', insertSingle],
  ['ptest', test],
];

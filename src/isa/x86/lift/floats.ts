/** The floating-point instructions of SSE and AVX. MXCSR is taken to be as a program starts with it. */
import { pairwise } from '../../elements.js';
import { FALSE, select, signExtend } from '../../expr.js';
import {
  ANY_OUTCOME,
  compareFloats,
  convertFloat,
  EQUAL,
  float,
  fromInteger,
  GREATER,
  LESS,
  negateFloat,
  type Rounding,
  toInteger,
  UNORDERED,
} from '../../floats.js';
import type { Expr } from '../../ops.js';
import type { Lifter, Semantics } from '../lifter.js';
import { type Entry, elementwise, immediate, shuffle, sources } from '../vector-forms.js';
import { readElements, writeElements } from '../vector-operands.js';

type Combine = (a: Expr, b: Expr) => Expr;

const FORMAT_BITS = { s: 32, d: 64 };

/** By the two bits that select a rounding, in an immediate and in the x87 control word. */
export const ROUNDINGS: readonly Rounding[] = ['nearest', 'floor', 'ceil', 'trunc'];
/** The immediate's bit that leaves the rounding to MXCSR. */
const USE_MXCSR = 4;

/** The zero, carry and parity flags after a comparison, which x87 calls C3, C0 and C2. */
export const comparisonFlags = (a: Expr, b: Expr) => ({
  zero: compareFloats(a, b, EQUAL | UNORDERED),
  carry: compareFloats(a, b, LESS | UNORDERED),
  parity: compareFloats(a, b, UNORDERED),
});

export function compareIntoFlags(x: Lifter, a: Expr, b: Expr): void {
  x.setFlags({ ...comparisonFlags(a, b), sign: FALSE, less: FALSE });
}

const lowElement = (x: Lifter, operand: Lifter['first'], bits: number) => readElements(x, operand, bits, bits)[0]!;

/** Replaces the low element of the first source, which has `bits`, given that of the second, which has `from`. */
const scalar =
  (bits: number, combine: Combine, from = bits): Semantics =>
  (x) => {
    const [a, b] = sources(x);
    const elements = readElements(x, a, bits);
    writeElements(x, x.first, elements.with(0, combine(elements[0]!, lowElement(x, b, from))));
  };

/** Converts as many elements as both the source and the destination have room for. */
const packed =
  (from: number, to: number, convert: (a: Expr) => Expr): Semantics =>
  (x) => {
    const count = from > to ? x.second.bits / from : x.first.bits / to;
    writeElements(x, x.first, readElements(x, x.second, from, count * from).map(convert));
  };

const plus: Combine = (a, b) => float('add', a, b);
const minus: Combine = (a, b) => float('sub', a, b);

/** Each predicate, its negation, and the same two with the other behaviour on a quiet NaN. */
const PREDICATES: readonly (readonly [holds: string, fails: string, outcomes: number])[] = [
  ['eq eq_os', 'neq neq_us', EQUAL],
  ['lt lt_oq', 'nlt nlt_uq', LESS],
  ['le le_oq', 'nle nle_uq', LESS | EQUAL],
  ['gt gt_oq', 'ngt ngt_uq', GREATER],
  ['ge ge_oq', 'nge nge_uq', GREATER | EQUAL],
  ['unord unord_s', 'ord ord_s', UNORDERED],
  ['eq_uq eq_us', 'neq_oq neq_os', EQUAL | UNORDERED],
  ['false false_os', 'true true_us', 0],
];

const masks = (predicates: string, outcomes: number) =>
  predicates
    .split(' ')
    .map((name): [string, Combine] => [`cmp${name}`, (a, b) => signExtend(compareFloats(a, b, outcomes), a.bits)]);

const BINARY: readonly (readonly [string, Combine])[] = [
  ['add', plus],
  ['sub', minus],
  ['mul', (a, b) => float('mul', a, b)],
  ['div', (a, b) => float('div', a, b)],
  // Unlike C's fmin and fmax, these give the second operand if either is a NaN.
  ['min', (a, b) => select(compareFloats(a, b, LESS), a, b)],
  ['max', (a, b) => select(compareFloats(a, b, GREATER), a, b)],
  ...PREDICATES.flatMap(([holds, fails, outcomes]) => [
    ...masks(holds, outcomes),
    ...masks(fails, ANY_OUTCOME & ~outcomes),
  ]),
];

/** The digits of the name say which operands are the two factors and the addend. */
const fused =
  (bits: number, order: string, isScalar: boolean, negatesProduct: boolean, subtracts: boolean): Semantics =>
  (x) => {
    const operands = x.operands.map((operand, at) =>
      readElements(x, operand, bits, isScalar && at > 0 ? bits : x.first.bits),
    );
    const results = operands[0]!.map((old, at) => {
      if (isScalar && at > 0) return old;
      const [a, b, c] = [...order].map((digit) => operands[Number(digit) - 1]![at]!) as [Expr, Expr, Expr];
      return float('fma', negatesProduct ? negateFloat(a) : a, b, subtracts ? negateFloat(c) : c);
    });
    writeElements(x, x.first, results);
  };

const rounded = (x: Lifter, a: Expr) => float(immediate(x) & USE_MXCSR ? 'nearest' : ROUNDINGS[immediate(x) & 3]!, a);

function conversions(format: string, bits: number): Entry[] {
  const other = FORMAT_BITS.s + FORMAT_BITS.d - bits;
  const otherFormat = format === 's' ? 'd' : 's';
  return [
    [`cvts${otherFormat}2s${format}`, scalar(bits, (_, b) => convertFloat(b, bits), other)],
    [`cvtp${otherFormat}2p${format}`, packed(other, bits, (a) => convertFloat(a, bits))],
    ...[true, false].flatMap((signed): Entry[] => {
      const u = signed ? '' : 'u';
      const toIntegers = (t: string, rounding: Rounding): Entry[] => [
        [
          `cvt${t}s${format}2${u}si`,
          (x) => x.write(x.first, toInteger(lowElement(x, x.second, bits), x.first.bits, signed, rounding)),
        ],
        [`cvt${t}p${format}2${u}dq`, packed(bits, 32, (a) => toInteger(a, 32, signed, rounding))],
      ];
      return [
        [`cvt${u}si2s${format}`, (x) => scalar(bits, (_, b) => fromInteger(b, bits, signed), x.last.bits)(x)],
        [`cvt${u}dq2p${format}`, packed(32, bits, (a) => fromInteger(a, bits, signed))],
        ...toIntegers('t', 'trunc'),
        ...toIntegers('', 'nearest'),
      ];
    }),
  ];
}

export const FLOATS = Object.entries(FORMAT_BITS).flatMap(([format, bits]): Entry[] => [
  ...BINARY.flatMap(([name, combine]): Entry[] => [
    [`${name}s${format}`, scalar(bits, combine)],
    [`${name}p${format}`, elementwise(bits, combine)],
  ]),
  [`sqrts${format}`, scalar(bits, (_, b) => float('sqrt', b))],
  [`sqrtp${format}`, packed(bits, bits, (a) => float('sqrt', a))],
  [`rounds${format}`, (x) => scalar(bits, (_, b) => rounded(x, b))(x)],
  [`roundp${format}`, (x) => packed(bits, bits, (a) => rounded(x, a))(x)],
  [`haddp${format}`, shuffle(bits, 2, (a, b) => pairwise([...a, ...b], plus))],
  [`hsubp${format}`, shuffle(bits, 2, (a, b) => pairwise([...a, ...b], minus))],
  [`addsubp${format}`, shuffle(bits, 2, (a, b) => a.map((element, at) => (at & 1 ? plus : minus)(element, b[at]!)))],
  [
    `comis${format} ucomis${format}`,
    (x) => compareIntoFlags(x, lowElement(x, x.first, bits), lowElement(x, x.second, bits)),
  ],
  ...conversions(format, bits),
  ...['fmadd', 'fmsub', 'fnmadd', 'fnmsub'].flatMap((name) =>
    ['132', '213', '231'].flatMap((order) =>
      ['s', 'p'].map(
        (kind): Entry => [
          name + order + kind + format,
          fused(bits, order, kind === 's', name.startsWith('fn'), name.endsWith('sub')),
        ],
      ),
    ),
  ),
]);

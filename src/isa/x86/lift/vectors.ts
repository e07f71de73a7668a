/** The SSE and AVX instructions that move, combine and add integers, which compilers also use for pointers. */
import {
  add,
  and,
  ashr,
  concat,
  constant,
  eq,
  extend,
  isNegative,
  lshr,
  mul,
  not,
  or,
  resize,
  shl,
  signExtend,
  slt,
  sub,
  xor,
} from '../../expr.js';
import type { Expr } from '../../ops.js';
import type { Operand } from '../instruction.js';
import type { Lifter, Semantics } from '../lifter.js';
import { LANE_BITS } from '../registers.js';
import {
  byName,
  type Entry,
  elementwise,
  immediate,
  SUFFIX_BITS,
  shuffle,
  sources,
  XMM_BITS,
} from '../vector-forms.js';
import { readElements, writeElements } from '../vector-operands.js';
import { FLOATS } from './floats.js';
import { PACKED } from './packed.js';

const YMM_BITS = 256;

const zeros = (count: number, bits: number) => Array<Expr>(count).fill(constant(bits, 0));

const move: Semantics = (x) => writeElements(x, x.first, readElements(x, x.second, LANE_BITS));

/** Moves one element and clears the rest of a destination register. */
const moveLow =
  (bits: number): Semantics =>
  (x) =>
    writeElements(x, x.first, readElements(x, x.second, bits, bits));

/** Puts the low element of the last source into a copy of the first. */
function replaceElement(x: Lifter, bits: number, index: number, from = 0): void {
  const [a, b] = sources(x);
  const element = readElements(x, b, bits, (from + 1) * bits)[from]!;
  writeElements(x, x.first, readElements(x, a, bits).with(index, element));
}

const moveScalar =
  (bits: number): Semantics =>
  (x) =>
    x.operands.some(({ kind }) => kind === 'memory') ? moveLow(bits)(x) : replaceElement(x, bits, 0);

const moveHalf =
  (index: number): Semantics =>
  (x) => {
    if (x.first.kind === 'memory') writeElements(x, x.first, [readElements(x, x.second, LANE_BITS)[index]!]);
    else replaceElement(x, LANE_BITS, index);
  };

const unpack = (bits: number, high: boolean) =>
  shuffle(bits, 2, (a, b) => {
    const interleaved = a.flatMap((element, index) => [element, b[index]!]);
    return high ? interleaved.slice(a.length) : interleaved.slice(0, a.length);
  });

/** Four elements, each chosen by two bits of the control byte. */
const chooseFour = (elements: Expr[], control: number) => [0, 2, 4, 6].map((low) => elements[(control >> low) & 3]!);

const blend = (bits: number) =>
  shuffle(bits, 2, (a, b, control, half) =>
    a.map((element, index) => ((control >> ((half * a.length + index) % 8)) & 1 ? b[index]! : element)),
  );

const bytesFrom = (bytes: Expr[], start: number) => zeros(16, 8).map((zero, index) => bytes[start + index] ?? zero);

const shiftElements =
  (bits: number, shift: typeof shl): Semantics =>
  (x) =>
    writeElements(
      x,
      x.first,
      readElements(x, sources(x).at(-1)!, bits).map((element) => shift(element, immediate(x))),
    );

const broadcast =
  (bits: number): Semantics =>
  (x) => {
    const unit = readElements(x, x.second, Math.min(bits, LANE_BITS), bits);
    writeElements(
      x,
      x.first,
      Array<Expr[]>(x.first.bits / bits)
        .fill(unit)
        .flat(),
    );
  };

const widen =
  (from: number, to: number, signed: boolean): Semantics =>
  (x) => {
    const elements = readElements(x, x.second, from, (x.first.bits / to) * from);
    writeElements(
      x,
      x.first,
      elements.map((element) => extend(element, to, signed)),
    );
  };

const extractElement =
  (bits: number): Semantics =>
  (x) => {
    const elements = readElements(x, x.second, bits);
    writeElements(x, x.first, [elements[immediate(x) % elements.length]!]);
  };

const signMask =
  (bits: number): Semantics =>
  (x) =>
    x.write(x.first, resize(readElements(x, x.second, bits).map(isNegative).reverse().reduce(concat), x.first.bits));

function insertHalf(x: Lifter): void {
  const [a, b] = sources(x).map((operand) => readElements(x, operand, LANE_BITS));
  writeElements(x, x.first, a!.toSpliced((immediate(x) & 1) * 2, 2, ...b!));
}

function extractHalf(x: Lifter): void {
  const start = (immediate(x) & 1) * 2;
  writeElements(x, x.first, readElements(x, x.second, LANE_BITS).slice(start, start + 2));
}

function permuteHalves(x: Lifter): void {
  const lanes = sources(x).flatMap((operand) => readElements(x, operand, LANE_BITS));
  const half = (control: number) =>
    control & 8 ? zeros(2, LANE_BITS) : lanes.slice((control & 3) * 2, (control & 3) * 2 + 2);
  writeElements(x, x.first, [...half(immediate(x)), ...half(immediate(x) >> 4)]);
}

const zeroLanesFrom =
  (first: number): Semantics =>
  (x) => {
    for (const lane of x.registers.vectors.flatMap((lanes) => lanes.slice(first))) x.set(lane, constant(LANE_BITS, 0));
  };

const BY_ELEMENT_WIDTH = Object.entries(SUFFIX_BITS).flatMap(([suffix, bits]): Entry[] => [
  [`padd${suffix}`, elementwise(bits, add)],
  [`psub${suffix}`, elementwise(bits, sub)],
  [`pmull${suffix}`, elementwise(bits, mul)],
  [`pcmpeq${suffix}`, elementwise(bits, (a, b) => signExtend(eq(a, b), bits))],
  [`pcmpgt${suffix}`, elementwise(bits, (a, b) => signExtend(slt(b, a), bits))],
  [`pbroadcast${suffix}`, broadcast(bits)],
  [`pextr${suffix}`, extractElement(bits)],
  [`pinsr${suffix}`, (x) => replaceElement(x, bits, immediate(x) % (XMM_BITS / bits))],
  ...Object.entries(SUFFIX_BITS).flatMap(([wider, to]): Entry[] =>
    to > bits
      ? [
          [`pmovzx${suffix}${wider}`, widen(bits, to, false)],
          [`pmovsx${suffix}${wider}`, widen(bits, to, true)],
        ]
      : [],
  ),
]);

/** These also have forms that take their control from a register. */
const WITH_IMMEDIATE_ONLY: Entry[] = [
  ...Object.entries(SUFFIX_BITS).flatMap(([suffix, bits]): Entry[] => [
    [`psll${suffix}`, shiftElements(bits, shl)],
    [`psrl${suffix}`, shiftElements(bits, lshr)],
    [`psra${suffix}`, shiftElements(bits, ashr)],
  ]),
  ['pshufd permilps', shuffle(32, 1, (a, _, control) => chooseFour(a, control))],
  ['permilpd', shuffle(64, 1, (a, _, control, half) => [0, 1].map((at) => a[(control >> (2 * half + at)) & 1]!))],
  ['permq permpd', (x) => writeElements(x, x.first, chooseFour(readElements(x, x.second, LANE_BITS), immediate(x)))],
];

/** Names are without the `v` of their AVX form. */
const GENERAL: Entry[] = [
  ['movaps movapd movups movupd movdqa movdqu lddqu movntps movntpd movntdq movntdqa', move],
  ['movdqa32 movdqa64 movdqu8 movdqu16 movdqu32 movdqu64', move],
  ['movd', (x) => moveLow(x.operands.some(({ bits }) => bits === 64) ? 64 : 32)(x)],
  ['movq', moveLow(64)],
  ['movss', moveScalar(32)],
  ['movsd', moveScalar(64)],
  ['movlps movlpd', moveHalf(0)],
  ['movhps movhpd movlhps', moveHalf(1)],
  ['movhlps', (x) => replaceElement(x, LANE_BITS, 0, 1)],
  ['movddup', (x) => (x.first.bits === XMM_BITS ? broadcast(64) : shuffle(64, 1, (a) => [a[0]!, a[0]!]))(x)],
  ['movsldup', shuffle(32, 1, (a) => [a[0]!, a[0]!, a[2]!, a[2]!])],
  ['movshdup', shuffle(32, 1, (a) => [a[1]!, a[1]!, a[3]!, a[3]!])],
  ['pand pandd pandq andps andpd', elementwise(LANE_BITS, and)],
  ['pandn pandnd pandnq andnps andnpd', elementwise(LANE_BITS, (a, b) => and(not(a), b))],
  ['por pord porq orps orpd', elementwise(LANE_BITS, or)],
  ['pxor pxord pxorq xorps xorpd', elementwise(LANE_BITS, xor)],
  ['punpcklbw', unpack(8, false)],
  ['punpckhbw', unpack(8, true)],
  ['punpcklwd', unpack(16, false)],
  ['punpckhwd', unpack(16, true)],
  ['punpckldq unpcklps', unpack(32, false)],
  ['punpckhdq unpckhps', unpack(32, true)],
  ['punpcklqdq unpcklpd', unpack(64, false)],
  ['punpckhqdq unpckhpd', unpack(64, true)],
  ['pshuflw', shuffle(16, 1, (a, _, control) => [...chooseFour(a, control), ...a.slice(4)])],
  ['pshufhw', shuffle(16, 1, (a, _, control) => [...a.slice(0, 4), ...chooseFour(a.slice(4), control)])],
  [
    'shufps',
    shuffle(32, 2, (a, b, control) => [...chooseFour(a, control).slice(0, 2), ...chooseFour(b, control).slice(2)]),
  ],
  [
    'shufpd',
    shuffle(64, 2, (a, b, control, half) => [a[(control >> (2 * half)) & 1]!, b[(control >> (2 * half + 1)) & 1]!]),
  ],
  ['palignr', shuffle(8, 2, (a, b, count) => bytesFrom([...b, ...a], count))],
  ['psrldq', shuffle(8, 1, (a, _, count) => bytesFrom(a, count))],
  ['pslldq', shuffle(8, 1, (a, _, count) => bytesFrom(a, -count))],
  ['pblendw', blend(16)],
  ['pblendd blendps', blend(32)],
  ['blendpd', blend(64)],
  ['broadcastss', broadcast(32)],
  ['broadcastsd', broadcast(64)],
  ['broadcastf128 broadcasti128', broadcast(XMM_BITS)],
  ['extractps', extractElement(32)],
  ['inserti128 insertf128', insertHalf],
  ['extracti128 extractf128', extractHalf],
  ['perm2i128 perm2f128', permuteHalves],
  ['pmovmskb', signMask(8)],
  ['movmskps', signMask(32)],
  ['movmskpd', signMask(64)],
  ['zeroupper', zeroLanesFrom(2)],
  ['zeroall', zeroLanesFrom(0)],
  ...BY_ELEMENT_WIDTH,
  ...PACKED,
  ...FLOATS,
];

const SEMANTICS = byName(GENERAL);
const SEMANTICS_WITH_IMMEDIATE = byName([...GENERAL, ...WITH_IMMEDIATE_ONLY]);

/** Undefined for other instructions, and for forms with MMX registers or with what AVX-512 adds. */
export function vectorSemantics({ instruction, operands, registers }: Lifter): Semantics | undefined {
  const modelled = (operand: Operand) =>
    operand.kind !== 'other' &&
    operand.bits <= YMM_BITS &&
    (operand.kind !== 'vector' || operand.number < registers.vectors.length);
  if (instruction.masked || instruction.encoding.broadcast || !operands.every(modelled)) return undefined;
  const table = operands.at(-1)?.kind === 'literal' ? SEMANTICS_WITH_IMMEDIATE : SEMANTICS;
  return table.get(instruction.name.replace(/^v/, ''));
}

/** Vector instructions that Capstone 5.0 rejects: a few of Advanced SIMD, and SVE2 and SME. They are tried after it. */
import { add, register, shl, unknown } from '../expr.js';
import type { Expr } from '../ops.js';
import { forgetScalable, liftUnmodelled } from './lift/unmodelled.js';
import { general, type Lifter, namingRule as rule, type Text } from './lifter.js';
import { OTHER, VECTOR_BITS, VECTORS } from './registers.js';
import { lanesOf } from './vector-operands.js';

function named(x: Lifter, mnemonic: string, ...operands: string[]): Text {
  x.mnemonic = mnemonic;
  x.operands = operands.join(', ');
  liftUnmodelled(x);
  return [mnemonic, x.operands];
}

const vector = (index: number, count: number, size: string) => `v${index}.${count}${size}`;
const words = (index: number, Q: number) => vector(index, 2 << Q, 's');

/** The operands of an instruction that accumulates words from narrower elements. */
const widening = ({ Rd, Rn, Rm }: Record<'Rd' | 'Rn' | 'Rm', number>, Q: number, count: number, size: string) => [
  words(Rd, Q),
  vector(Rn, count, size),
  vector(Rm, count, size),
];

const longMultiply = (subtracts: number, upper: number) => `fml${subtracts ? 's' : 'a'}l${upper ? '2' : ''}`;
const roundToInteger = (wide: number, current: number) => `frint${32 << wide}${current ? 'x' : 'z'}`;

const ADVANCED_SIMD = [
  rule('0 Q U 01110 S 01 Rm 11 lower 011 Rn Rd', (x, parts) => {
    const { Q, U, S, lower } = parts;
    return U === lower ? null : named(x, longMultiply(S, U), ...widening(parts, Q, 2 << Q, 'h'));
  }),
  rule('0 Q U 01111 10 LM:2 m:4 upper S 00 H 0 Rn Rd', (x, { Q, U, LM, m, upper, S, H, Rn, Rd }) => {
    if (U !== upper) return null;
    return named(x, longMultiply(S, U), words(Rd, Q), vector(Rn, 2 << Q, 'h'), `v${m}.h[${4 * H + LM}]`);
  }),
  rule('0 Q 101110010 Rm 111111 Rn Rd', (x, parts) =>
    named(x, 'bfdot', ...widening(parts, parts.Q, 4 << parts.Q, 'h')),
  ),
  rule('0 Q 001110100 Rm 100111 Rn Rd', (x, parts) =>
    named(x, 'usdot', ...widening(parts, parts.Q, 8 << parts.Q, 'b')),
  ),
  rule('0 top 101110110 Rm 111111 Rn Rd', (x, parts) =>
    named(x, parts.top ? 'bfmlalt' : 'bfmlalb', ...widening(parts, 1, 8, 'h')),
  ),
  rule('01101110010 Rm 111011 Rn Rd', (x, parts) => named(x, 'bfmmla', ...widening(parts, 1, 8, 'h'))),
  rule('01 U 01110100 Rm 1010 B 1 Rn Rd', (x, parts) => {
    const mnemonic = ['smmla', 'ummla', 'usmmla'][2 * parts.B + parts.U];
    return mnemonic ? named(x, mnemonic, ...widening(parts, 1, 16, 'b')) : null;
  }),
  rule('0 Q 001111 11 LM:2 m:4 1111 H 0 Rn Rd', (x, { Q, LM, m, H, Rn, Rd }) =>
    named(x, Q ? 'bfmlalt' : 'bfmlalb', words(Rd, 1), vector(Rn, 8, 'h'), `v${m}.h[${4 * H + LM}]`),
  ),
  rule('0 Q 001111 size:2 L Rm 1111 H 0 Rn Rd', (x, { Q, size, L, Rm, H, Rn, Rd }) => {
    const [group, element] = size === 1 ? [2, 'h'] : [4, 'b'];
    const sources = [vector(Rn, (2 * group) << Q, element), `${vector(Rm, group, element)}[${2 * H + L}]`];
    return named(x, ['sudot', 'bfdot', 'usdot'][size]!, words(Rd, Q), ...sources);
  }),
  rule('0 Q 00111010100001011010 Rn Rd', (x, { Q, Rn, Rd }) =>
    named(x, Q ? 'bfcvtn2' : 'bfcvtn', vector(Rd, 4 << Q, 'h'), words(Rn, 1)),
  ),
  rule('0001111001100011010000 Rn Rd', (x, { Rn, Rd }) => named(x, 'bfcvt', `h${Rd}`, `s${Rn}`)),
  rule('000111100 double 10100 wide current 10000 Rn Rd', (x, { double, wide, current, Rn, Rd }) =>
    named(x, roundToInteger(wide, current), ...[Rd, Rn].map((index) => `${double ? 'd' : 's'}${index}`)),
  ),
  rule('0 Q current 011100 double 100001111 wide 10 Rn Rd', (x, { Q, current, double, wide, Rn, Rd }) => {
    const operands = [Rd, Rn].map((index) => (double ? vector(index, 2, 'd') : words(index, Q)));
    return double && !Q ? null : named(x, roundToInteger(wide, current), ...operands);
  }),
];

/**
 * An instruction known only by its group, which prints as its word. Not all of a group is allocated, so it
 * counts as a sign of data.
 */
function unnamed(x: Lifter, read: readonly number[], written: readonly number[]): Text {
  x.nature = 'rare';
  for (const value of [...read.flatMap(lanesOf), register(64, OTHER)]) x.use(value);
  forgetScalable(x, written);
  return ['.inst', `0x${(x.word >>> 0).toString(16).padStart(8, '0')}`];
}

function access(x: Lifter, stores: number, address: Expr, data: readonly number[]): Text {
  if (stores) x.storeUnmodelled(address, VECTOR_BITS);
  else x.loadUnmodelled(address, VECTOR_BITS);
  return stores ? unnamed(x, data, []) : unnamed(x, [], data);
}

const somewhereFrom = (Rn: number) => add(register(64, Rn), unknown(64));

/** The groups of SVE2 that compute one vector from up to three. */
const ARITHMETIC_GROUPS = [
  '0100010x xxx Rm xxxxxx Rn Rd',
  '00000100 xx1 Rm 011xxx Rn Rd',
  '00000100 xx1 Rm 0011xx Rn Rd',
  '00000100 xx0 Rm 100xxx Rn Rd',
  '00000101 xx1 Rm 000xxx Rn Rd',
  '00000101 xx1 Rm 00101x Rn Rd',
  '00000101 xx1 Rm 100xxx Rn Rd',
  '01100100 xxx Rm 10xxxx Rn Rd',
  '01100100 xx1 Rm 01x0xx Rn Rd',
  '01100100 xx1 Rm 111001 Rn Rd',
  '01100101 xx0 Rm 101xxx Rn Rd',
] as const;

const SVE2 = [
  // match, nmatch
  rule('01000101 0x1 Rm 100xxx Rn xxxxx', (x, { Rm, Rn }) => {
    x.forgetFlags();
    return unnamed(x, [Rn, Rm], []);
  }),
  // while
  rule('00100101 xx1 Rm 00xxxx Rn xxxxx', (x, { Rm, Rn }) => {
    for (const source of [Rn, Rm]) x.use(general(64, source));
    x.forgetFlags();
    return unnamed(x, [], []);
  }),
  ...ARITHMETIC_GROUPS.map((group) => rule(group, (x, { Rm, Rn, Rd }) => unnamed(x, [Rd, Rn, Rm], [Rd]))),
  // Non-temporal gathers and scatters
  rule('1x00010xx00 xxxxx 1xxxxx xxxxx Rt', (x, { Rt }) => access(x, 0, unknown(64), [Rt])),
  rule('1110010xxx0 xxxxx 001xxx xxxxx Rt', (x, { Rt }) => access(x, 1, unknown(64), [Rt])),
  // ld1ro
  rule('1010010xx01 xxxxx 00xxxx Rn Rt', (x, { Rn, Rt }) => access(x, 0, somewhereFrom(Rn), [Rt])),
];

/** SME2 names its registers in groups and strides, so any may be meant. */
const ALL_VECTORS = [...VECTORS.keys()];

const SME = [
  // Outer products
  rule('10x0000x1xx Rm xxxxxx Rn xxxxx', (x, { Rm, Rn }) => unnamed(x, [Rn, Rm], [])),
  // mova, zero, addha
  rule('11000000 xx0000 1 xxxxxxxxxxxx Rd', (x, { Rd }) => unnamed(x, [Rd], [Rd])),
  rule('11000000 xx0x000 xxxxxxx Rn 0xxxx', (x, { Rn }) => unnamed(x, [Rn], [])),
  rule('11000000 00001000 00000000 xxxxxxxx', (x) => unnamed(x, [], [])),
  // Loads and stores of a slice of a tile, and of the array
  rule('11100000 size:2 stores Rm xxxxxx Rn 0xxxx', (x, { size, stores, Rm, Rn }) =>
    access(x, stores, add(register(64, Rn), shl(general(64, Rm), size)), []),
  ),
  rule('11100001 11 stores Rm xxxxxx Rn 0xxxx', (x, { stores, Rm, Rn }) =>
    access(x, stores, add(register(64, Rn), shl(general(64, Rm), 4)), []),
  ),
  rule('11100001 00 stores 000000xx000 Rn 0xxxx', (x, { stores, Rn }) => access(x, stores, somewhereFrom(Rn), [])),
  // psel
  rule('00100101 xx1 xxxxx 01 xxxx0 xxxx0 xxxx', (x) => unnamed(x, [], [])),
  // addsvl, addspl, rdsvl
  rule('00000100 0x1 Rn 01011 xxxxxx Rd', (x, { Rn, Rd }) => {
    x.set(Rd, somewhereFrom(Rn));
    return unnamed(x, [], []);
  }),
  rule('00000100 101 11111 01011 xxxxxx Rd', (x, { Rd }) => {
    x.write(Rd, unknown(64));
    return unnamed(x, [], []);
  }),
  // SME2
  rule('1010000x0x stores xxxxxxxxxxx Rn xxxxx', (x, { stores, Rn }) =>
    access(x, stores, somewhereFrom(Rn), ALL_VECTORS),
  ),
  rule('11000000 xx0001 xx xxxxxxxxxxxxxxxx', (x) => unnamed(x, ALL_VECTORS, ALL_VECTORS)),
  rule('11000001 xxxxxxxxxxxxxxxxxxxxxxxx', (x) => unnamed(x, ALL_VECTORS, ALL_VECTORS)),
];

export const NEWER_VECTOR_ENCODINGS = [...ADVANCED_SIMD, ...SVE2, ...SME];

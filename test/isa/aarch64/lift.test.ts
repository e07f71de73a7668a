import { expect, test } from 'vitest';
import { eq, field, not, register, slt, ult } from '../../../src/isa/expr.js';
import { loadIsa } from '../../../src/isa/load-isa.js';
import { Machine, type Value } from '../machine.js';
import { bytesOf } from './words.js';

const isa = await loadIsa('aarch64', 'sysv');

const CODE_ADDRESS = 0x1000;
const ONES = 'ffffffffffffffff';

const numberOf = (name: string) => isa.registers.findIndex((info) => info.name === name);
const entriesOf = (state: string) => [...state.matchAll(/(\S+)=(\S+)/g)].map(([, name, hex]) => [name!, hex!] as const);
const addressOf = (name: string) => BigInt(name.replace('@', '0x'));

/** A state is `name=hex` pairs, where a name is a register, `@address` for 64 bits of memory, or `target`. */
function run(words: string, before: string): Machine {
  const machine = new Machine(isa);
  for (const [name, hex] of entriesOf(before)) {
    if (name[0] === '@') machine.write(addressOf(name), 64, BigInt(`0x${hex}`));
    else machine.registers[numberOf(name)] = BigInt(`0x${hex}`);
  }
  const bytes = bytesOf(words);
  for (let offset = 0; offset < bytes.length; offset += 4) machine.step(bytes, offset, CODE_ADDRESS + offset);
  return machine;
}

function valueIn(machine: Machine, name: string): Value | undefined {
  if (name === 'target') return machine.target;
  return name[0] === '@' ? machine.read(addressOf(name), 64) : machine.registers[numberOf(name)];
}

const show = (value: Value | undefined) => (value === null ? '?' : (value?.toString(16) ?? 'none'));

test.each([
  ['add w0, w1, w2, lsl #4', '0b021020', `x0=${ONES} x1=fffffff1 x2=1`, 'x0=1'],
  ['add x0, sp, w1, sxtw #2', '8b21cbe0', 'sp=100 x1=ffffffff', 'x0=fc'],
  ['adds x0, x0, x1; adc x2, x2, xzr', 'ab010000 9a1f0042', `x0=${ONES} x1=1 x2=5`, 'x0=0 x2=6'],
  ['subs x0, x0, x1; sbcs x2, x2, xzr', 'eb010000 fa1f0042', 'x0=0 x1=1 x2=5', `x0=${ONES} x2=4 carry=1`],
  ['mov x0, #0x7fffffffffffffff; movk x0, #0x1234, lsl #16', '92f00000 f2a24680', '', 'x0=7fffffff1234ffff'],
  ['mov x0, #0x5555555555555555', 'b200f3e0', '', 'x0=5555555555555555'],
  ['cmp w0, #3; cset w1, lo; csneg x2, x3, x3, ge', '71000c1f 1a9f27e1 da83a462', 'x0=2 x3=1', `x1=1 x2=${ONES}`],
  ['cmp x0, #1; ccmp x1, #2, #4, eq', 'f100041f fa420824', 'x0=0 x1=7', 'zero=1 carry=0'],
  ['cmp x0, #1; ccmp x1, #2, #4, eq', 'f100041f fa420824', 'x0=1 x1=7', 'zero=0 carry=1'],
  ['sbfx x0, x1, #4, #4; bfi w2, w1, #8, #8', '93441c20 33181c22', 'x1=f3 x2=111111', `x0=${ONES} x2=11f311`],
  ['extr w0, w1, w2, #8', '13822020', 'x1=ab x2=11223344', 'x0=ab112233'],
  ['lsl w0, w1, w2', '1ac22020', 'x1=1 x2=21', 'x0=2'],
  ['udiv x0, x1, x2', '9ac20820', 'x0=1 x1=7 x2=0', 'x0=0'],
  ['sdiv w0, w1, w2', '1ac20c20', 'x1=80000000 x2=ffffffff', 'x0=80000000'],
  ['umulh x0, x1, x2; smull x3, w1, w2', '9bc27c20 9b227c23', `x1=${ONES} x2=2`, 'x0=1 x3=fffffffffffffffe'],
  ['rev16 w0, w1; cls w2, w1', '5ac00420 5ac01422', 'x1=11223344', 'x0=22114433 x2=2'],
  ['stp x29, x30, [sp, #-16]!', 'a9bf7bfd', 'sp=100 x29=1 x30=2', 'sp=f0 @f0=1 @f8=2'],
  ['ldp x0, x1, [x0]', 'a9400400', 'x0=100 @100=7 @108=8', 'x0=7 x1=8'],
  ['ldrsb w0, [x1], #1', '38c01420', 'x1=100 @100=80', 'x0=ffffff80 x1=101'],
  ['ldrh w0, [x1, w2, uxtw #1]', '78625820', 'x1=100 x2=ffffffff00000001 @100=aabbccdd', 'x0=aabb'],
  ['ldaddal w0, w1, [x2]', 'b8e00041', 'x0=2 x2=100 @100=5', 'x1=5 @100=7'],
  ['cas x0, x1, [x2]', 'c8a07c41', 'x0=5 x1=9 x2=100 @100=5', 'x0=5 @100=9'],
  ['cas x0, x1, [x2]', 'c8a07c41', 'x0=4 x1=9 x2=100 @100=5', 'x0=5 @100=5'],
  ['stlxr w0, x1, [x2]', 'c800fc41', 'x0=1 x1=9 x2=100', 'x0=0 @100=9'],
  ['blr x30', 'd63f03c0', 'x30=2000', 'target=2000 x30=1004'],
  ['paciasp; retaa', 'd503233f d65f0bff', 'x30=2000', 'target=2000'],
  ['tbnz x0, #63, #16', 'b7f80080', `x0=${ONES}`, 'target=1010'],
  ['cbnz w0, #16', '35000080', 'x0=100000000', 'target=none'],
  ['cmp x0, x1; b.hi #8', 'eb01001f 54000048', `x0=${ONES} x1=1`, 'target=100c'],
  ['mrs x0, tpidr_el0', 'd53bd040', 'tpidr_el0=7000', 'x0=7000'],
  ['svc #0', 'd4000001', 'x2=2', 'x0=? x2=2'],
  ['ldr s0, [x0]', 'bd400000', `x0=100 @100=${ONES} v0.1=1`, 'v0.0=ffffffff v0.1=0'],
  [
    'ld2 {v0.2s, v1.2s}, [x0], #16',
    '0cdf8800',
    'x0=100 @100=200000001 @108=400000003',
    'v0.0=300000001 v1.0=400000002 x0=110',
  ],
  ['dup v0.8h, w0; mov v0.b[9], wzr', '4e020c00 4e131fe0', 'x0=1234', 'v0.0=1234123412341234 v0.1=1234123412340034'],
  ['mvni v0.4s, #1, lsl #8; fmov d1, #1.0', '6f002420 1e6e1001', '', 'v0.1=fffffefffffffeff v1.0=3ff0000000000000'],
  ['add v0.2s, v0.2s, v1.2s', '0ea18400', 'v0.0=1ffffffff v0.1=1 v1.0=1', 'v0.0=100000000 v0.1=0'],
  ['ext v0.16b, v0.16b, v0.16b, #8', '6e004000', 'v0.0=1 v0.1=2', 'v0.0=2 v0.1=1'],
  ['fjcvtzs w0, d1', '1e7e0020', 'v1.0=5', 'x0=? zero=? v1.0=5'],
  ['sqxtn2 v0.4s, v1.2d', '4ea14820', 'v0.0=5', 'v0.0=5 v0.1=?'],
  ['st1b {z0.b}, p0, [x0, x1]', 'e4014000', 'x0=100 x1=8', '@100=0 @108=?'],
  ['stzg x0, [x0], #16', 'd9601400', 'x0=100 @108=1', '@108=0 x0=110'],
  [
    'cpyfp [x0]!, [x1]!, x2!; cpyfm [x0]!, [x1]!, x2!',
    '19010440 19410440',
    'x0=100 x1=200 x2=1 @200=1234',
    '@100=34 x2=0',
  ],
])('%s', (_, words, before, after) => {
  const machine = run(words, before);
  expect(entriesOf(after).map(([name]) => `${name}=${show(valueIn(machine, name))}`)).toEqual(after.split(' '));
});

test.each([
  ['ldar w0, [x1]', '88dffc20', 'load'],
  ['ldapur w0, [x1, #4]', '99404020', 'load'],
  ['stlr w0, [x1]', '889ffc20', 'store'],
  ['swp x0, x1, [x2]', 'f8208041', 'load store'],
  ['ldr w0, [x1]', 'b9400020', ''],
])('the atomic accesses of %s (%s) are "%s"', (_, word, expected) => {
  const atomic = run(word, '').accesses.filter((access) => access.atomic);
  expect(atomic.map(({ kind }) => kind).join(' ')).toBe(expected);
});

test('cmp sets the flags to plain comparisons', () => {
  const [a, b] = [register(32, 0), field(32, 0)];
  const { ops } = isa.decoder(0n).decode(bytesOf('71000c1f'), 0, 0, 0)!;
  expect(ops.slice(0, 3)).toEqual([
    { kind: 'flag', target: numberOf('zero'), value: eq(a, b) },
    { kind: 'flag', target: numberOf('carry'), value: not(ult(a, b)) },
    { kind: 'flag', target: numberOf('less'), value: slt(a, b) },
  ]);
});

import { expect, test } from 'vitest';
import { formatOperands } from '../../../src/isa/format.js';
import { loadIsa } from '../../../src/isa/load-isa.js';
import { bytesOf } from './words.js';

const isa = await loadIsa('aarch64', 'sysv');
const ADDRESS = 0x1234;

function decode(word: string, base = 0n) {
  const decoder = isa.decoder(base);
  const shape = decoder.decode(bytesOf(word), 0, ADDRESS, 0)!;
  return { shape, decoder, text: `${shape.mnemonic} ${formatOperands(shape, decoder, base)}`.trim() };
}

test.each([
  ['97ffffff', 'bl 0x1230', 'address', 0x1230],
  ['36180040', 'tbz w0, #3, 0x123c', 'address', 0x123c],
  ['9c000040', 'ldr q0, 0x123c', 'address', 0x123c],
  ['30ffffe0', 'adr x0, 0x1231', 'address', 0x1231],
  ['b0000020', 'adrp x0, 0x6000', 'page', 0x6000],
  ['f9400020', 'ldr x0, [x1, #0x0]', 'offset', 0],
  ['3d800820', 'str q0, [x1, #0x20]', 'offset', 32],
  ['a9bf7bfd', 'stp x29, x30, [sp, #-0x10]!', 'offset', -16],
  ['38401420', 'ldrb w0, [x1], #0x1', 'offset', 1],
  ['f87ff420', 'ldraa x0, [x1, #-0x8]', 'offset', -8],
  ['d9202820', 'stg x0, [x1, #0x20]', 'offset', 32],
  ['f980041e', 'prfm #30, [x0, #0x8]', 'offset', 8],
  ['91000000', 'add x0, x0, #0x0', 'immediate', 0],
  ['d14007ff', 'sub sp, sp, #0x1000', 'immediate', 0x1000],
  ['fa431804', 'ccmp x0, #0x3, #4, ne', 'immediate', 3],
  ['d2a000a0', 'mov x0, #0x50000', 'immediate', 0x50000],
  ['12800000', 'mov w0, #-0x1', 'immediate', -1],
  ['52b00000', 'mov w0, #0x80000000', 'immediate', -0x8000_0000],
  ['b2407fe0', 'mov x0, #0xffffffff', 'immediate', 0xffff_ffff],
  ['927cec20', 'and x0, x1, #-0x10', 'immediate', -16],
  ['f2a000e0', 'movk x0, #0x7, lsl #16', 'immediate', 7],
])('%s is %s', (word, expected, role, value) => {
  const { shape, decoder, text } = decode(word);
  expect([text, shape.fields.map((field) => field.role), decoder.values[0]]).toEqual([expected, [role], value]);
});

test('a page is that of the absolute address', () => {
  expect(decode('90000000', 0x8000_0e00n).decoder.exactValue(0)).toBe(0x8000_2000n);
});

test('instructions that differ in their field share a shape', () => {
  expect(decode('f9400020').shape).toBe(decode('f9400420').shape);
});

test('every mov of an immediate has one hash', () => {
  const words = ['d2800020', '92800020', 'b2407fe0'];
  expect(new Set(words.map((word) => decode(word).shape.hash)).size).toBe(1);
});

test.each([
  ['mov x29, sp', '910003fd', 'next ordinary exact'],
  ['ret', 'd65f03c0', 'return ordinary exact'],
  ['retab', 'd65f0fff', 'return ordinary exact'],
  ['braa x0, x1', 'd71f0801', 'jump ordinary exact'],
  ['blr x8', 'd63f0100', 'call ordinary exact'],
  ['bti j', 'd503249f', 'next marker exact'],
  ['paciasp', 'd503233f', 'next marker exact'],
  ['nop', 'd503201f', 'next padding exact'],
  ['udf #0', '00000000', 'halt padding exact'],
  ['udf #0x1', '00000001', 'halt rare exact'],
  ['brk #1', 'd4200020', 'halt ordinary exact'],
  ['eret', 'd69f03e0', 'return rare inexact'],
  ['msr ttbr0_el1, x0', 'd5182000', 'next rare inexact'],
  ['fadd h0, h1, h2', '1ee22820', 'next ordinary inexact'],
  ['irg x0, x1', '9adf1020', 'next ordinary inexact'],
  ['cpyfp [x0]!, [x1]!, x2!', '19010440', 'next ordinary inexact'],
  ['smstart', 'd503477f', 'next ordinary inexact'],
  ['bfdot v0.2s, v1.4h, v2.4h', '2e42fc20', 'next ordinary inexact'],
  ['.inst 0x4591c014', '4591c014', 'next rare inexact'],
])('%s (%s) is: %s', (expectedText, word, expected) => {
  const { shape, text } = decode(word);
  expect([text, `${shape.flow} ${shape.nature} ${shape.exact ? 'exact' : 'inexact'}`]).toEqual([
    expectedText,
    expected,
  ]);
});

test.each([
  ['unallocated space', 'ffffffff'],
  ['a reserved bitmask', '9240fc00'],
  ['a 32-bit mov shifted by 32', '52c00020'],
  ['a system instruction without meaning', 'd52131de'],
])('%s is no instruction', (_, word) => {
  expect(isa.decoder(0n).decode(bytesOf(word), 0, 0, 0)).toBeNull();
});

test('a word that is cut short is no instruction', () => {
  expect(isa.decoder(0n).decode(new Uint8Array(3), 0, 0, 0)).toBeNull();
});

test('any word decodes without throwing, and a field always shows in the template', () => {
  const decoder = isa.decoder(0n);
  for (let index = 0; index < 20_000; index++) {
    const shape = decoder.decode(new Uint8Array(Int32Array.of(Math.imul(index, 0x9e3779b1)).buffer), 0, 0, 0);
    if (shape) expect(shape.template.includes('{0}'), shape.mnemonic).toBe(shape.fields.length === 1);
  }
});

test.each([
  ['sysv', false],
  ['windows', true],
  ['darwin', true],
] as const)('on %s, whether calls preserve x18 is %s', async (platform, preserved) => {
  expect((await loadIsa('aarch64', platform)).convention.preserved.includes(18)).toBe(preserved);
});

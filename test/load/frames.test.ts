import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixturePath } from '../support/fixture-path.js';
import { load } from './fixture.js';

function framesOf(name: string) {
  const image = load(readFileSync(fixturePath(`frames/${name}`)));
  return { image, frame: (symbol: string) => image.frameAt!(image.addressOf(symbol))! };
}

// The offsets are those of the addresses that the code passes to `see`, in its disassembly.
test.each([
  ['gcc.elf', -72, -88, -88],
  ['gcc-2-x86.elf', -52, -68, -68],
  ['clang-O0.elf', -88, -22, -104],
  ['clang-O2.elf', -72, -88, -88],
  ['clang-x86.elf', -56, -76, -76],
  ['clang-aarch64.elf', -72, -88, -88],
  ['clang-thumb.elf', -56, -72, -72],
  ['windows.exe', -72, -88, -88],
])('%s places variables from the stack pointer at the entry', (name, buffer, inlined, inner) => {
  const { image, frame } = framesOf(name);
  expect(frame('nested')).toMatchObject({ parameters: ['count', 'label'], variadic: false });
  expect(frame('nested').variables).toEqual(
    expect.arrayContaining([
      { name: 'buffer', offset: buffer, size: 40 },
      { name: 'inlined', offset: inlined, size: 6 },
      { name: 'inner', offset: inner, size: 16 },
    ]),
  );
  expect(frame('formats')).toMatchObject({ parameters: ['format'], variadic: true });
  expect(image.warnings).toEqual([]);
});

test.each(['gcc-2-x86.elf', 'clang-x86.elf'])('the parameters of %s lie above the return address', (name) => {
  expect(framesOf(name).frame('nested').variables.slice(-2)).toEqual([
    { name: 'count', offset: 4, size: 4 },
    { name: 'label', offset: 8, size: 4 },
  ]);
});

test('a variable in a register is left out, and only an entry has a frame', () => {
  const { image, frame } = framesOf('gcc.elf');
  expect(frame('nested').variables.map(({ name }) => name)).not.toContain('count');
  expect(image.frameAt!(image.addressOf('nested') + 1)).toBeUndefined();
});

import { describe, expect, test } from 'vitest';
import { loadIsa } from '../../../src/isa/load-isa.js';
import { loadImage } from '../../../src/load/load.js';
import { partition } from '../../../src/partition/partition.js';
import { Analysis } from '../../support/analysis.js';

/** The strings that a function uses, each after its encoding. */
function stringsOf(analysis: Analysis, name: string): string[] {
  const { functions, references, data } = analysis.program;
  const index = functions.indexOf(analysis.function(name));
  const used = new Set(references.target.filter((_, row) => references.function[row] === index));
  return data.filter(({ address, text }) => text !== null && used.has(address)).map((d) => `${d.encoding} ${d.text}`);
}

describe.each(['x64', 'x86', 'aarch64', 'thumb'])('on %s', async (arch) => {
  const analysis = await Analysis.of(`data/bin/texts-${arch}.bin`);

  test.each([
    ['narrow', 'utf-8 Größe: 12 €'],
    ['utf16', 'utf-16 Über 12 € each'],
    ['utf32', 'utf-32 wide greeting 😀\n'],
    ['logged', 'printk widget: cannot enable\n'],
    ['whole', 'utf-8 unlinked'],
    ['tail', 'utf-8 linked'],
    ['first', 'utf-8 the gate is open'],
    ['second', 'utf-8 nobody is at home'],
    ['third', 'utf-8 come back later'],
  ])('%s uses %j', (name, text) => {
    expect(stringsOf(analysis, name)).toEqual([text]);
  });

  test('a table gives the lengths of its strings', () => {
    const textAt = (name: string) => analysis.program.data.find((d) => d.address === analysis.addressOf(name))?.text;
    expect(['red', 'green'].map(textAt)).toEqual(['red', 'grün']);
  });

  test('numbers that start like text are no string', () => {
    expect(stringsOf(analysis, 'numbers')).toEqual([]);
  });
});

test.each([
  ['apple', 'narrow', 'cfstring counting has begun'],
  ['apple', 'wide', 'cfstring счёт'],
  ['gnustep', 'narrow', 'nsstring counting has begun'],
])('a string object for %s has its text: %s', async (runtime, name, text) => {
  expect(stringsOf(await Analysis.of(`data/bin/objects-${runtime}.bin`), name)).toEqual([text]);
});

test('many addresses in one long text take linear space', async () => {
  const [count, step, leaSize] = [3000, 10, 7];
  const code = Array.from({ length: count }, (_, index) => {
    const lea = Buffer.from('488d0500000000', 'hex');
    lea.writeInt32LE((count - index - 1) * leaSize + 1 + index * step, 3);
    return lea;
  });
  const bytes = Buffer.concat([...code, Buffer.of(0xc3), Buffer.from(`${'tenletters'.repeat(count)}\0`)]);
  const image = loadImage(bytes, { arch: 'x86-64', base: 0x400000n }, () => {});
  const { data, extents } = partition(image, await loadIsa('x86-64', 'sysv'), { log: () => {} });
  expect(data.filter(({ kind }) => kind === 'string')).toHaveLength(count);
  expect(data.reduce((sum, { text }) => sum + (text?.length ?? 0), 0)).toBeLessThanOrEqual(8 * count * step);
  expect(extents.dataUses.data.length).toBeLessThanOrEqual(8 * count);
});

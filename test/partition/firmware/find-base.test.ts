import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { resolveBase } from '../../../src/api/analyze/resolve-base.js';
import { parseArch } from '../../../src/load/arch-names.js';
import { fixturePath } from '../../support/fixture-path.js';

function search(name: string, arch?: string, log = (_: { message: string }) => {}) {
  return resolveBase({ path: name, bytes: readFileSync(fixturePath(name)) }, arch ? parseArch(arch) : {}, log);
}

test.each([
  ['thumb', 'thumb', 0x3a7c4n],
  ['x86', 'x86', 0xc13570n],
  ['x86-64', 'x86-64', 0x1234560n],
  ['cortex-m', undefined, 0x8004000n],
])('the base of %s is recovered, and reported with its share', async (name, arch, base) => {
  const messages: string[] = [];
  expect(await search(`raw/${name}.bin`, arch, ({ message }) => messages.push(message))).toBe(base);
  expect(messages).toEqual([expect.stringMatching(`^took the base 0x${base.toString(16)} .* line up, \\d+%`)]);
});

test.each([
  ['raw/firmware.c', 'the base is not clear'],
  ['load/library-x86.elf', '--base auto is for raw images'],
])('%s is refused: %s', async (name, message) => {
  await expect(search(name, 'x86')).rejects.toThrow(message);
});

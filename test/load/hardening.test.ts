import { expect, test } from 'vitest';
import { temporaryDatabase } from '../support/database.js';
import { fixturePath } from '../support/fixture-path.js';

test.each([
  ['facts/bin/hardened.bin', ['pie', 'nx', 'relro', 'bind_now', 'canary', 'fortify', 'cfi'], ['libc.so.6']],
  ['facts/bin/library.bin', ['pie', 'nx', 'relro'], []],
  ['facts/bin/switches-gcc.bin', [], []],
  ['facts/bin/classes-x86_64-pe.bin', ['pie', 'nx'], ['host.dll']],
  ['facts/bin/classes-macho.bin', ['pie', 'nx'], []],
])('%s has %j and needs %j', async (path, hardening, libraries) => {
  const { rows } = temporaryDatabase();
  expect(await rows('MATCH (r:Run) RETURN r.hardening, r.libraries', { runs: [fixturePath(path)] })).toEqual([
    [hardening, libraries],
  ]);
});

import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixturePath } from '../support/fixture-path.js';
import { runOn } from './child.js';
import { annotatedDatabase, checkedContents, copyOf, newPath, using } from './databases.js';

const LARGE = fixturePath('systemc/model-O0.elf');
const KIB = 1024;
const TOO_LARGE = /^error: \S+test.db could not be read or written; .*limit on file size\n$/;

const analyze = (path: string) => using(path, (database) => database.analyze(LARGE));

test.each([
  ['a size limit that the index of the log exceeds', { fileSizeLimit: 4 * KIB }, TOO_LARGE],
  ['a size limit at the commit', { fileSizeLimit: 128 * KIB }, TOO_LARGE],
  ['a size limit among the rows', { fileSizeLimit: 64 * KIB, env: { PRAGMA: 'cache_size = 1' } }, TOO_LARGE],
  // SQLite reports this limit with the code that it has for a full disk.
  ['a full disk', { env: { PRAGMA: 'max_page_count = 1' } }, /^error: \S+test.db .*the disk is full; free .*\n$/],
])('%s gets one message and changes nothing', async (_, options, message) => {
  const path = await annotatedDatabase();
  const before = checkedContents(path);
  const outcome = await runOn(path, ['analyze', LARGE], options);
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(checkedContents(path)).toEqual(before);
  expect(await analyze(path)).toMatchObject({ reused: false });
});

test('a file whose creation met the limit is usable afterwards', async () => {
  const path = newPath();
  const outcome = await runOn(path, ['analyze', LARGE], { fileSizeLimit: 64 * KIB });
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringMatching(TOO_LARGE) });
  expect(await analyze(path)).toMatchObject({ reused: false });
  expect(checkedContents(path).runs).toHaveLength(1);
});

test('a run that fits in the log but not in the file is kept', async () => {
  const path = await annotatedDatabase();
  const unlimited = copyOf(path);
  await analyze(unlimited);
  const fileSizeLimit = statSync(unlimited).size - 16 * KIB;
  expect(await runOn(path, ['analyze', LARGE], { fileSizeLimit })).toMatchObject({ status: 0 });
  expect(statSync(`${path}-wal`).size).toBeGreaterThan(0);
  expect(checkedContents(path)).toEqual(checkedContents(unlimited));
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Sqlite from 'better-sqlite3';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../src/store/file/migrate.js';
import { temporaryFolder } from '../support/temporary.js';
import { findKillPoints, killAt, runOn } from './child.js';
import { annotatedDatabase, checkedContents, copyOf, using } from './databases.js';

function buildNextVersion(): string {
  const outfile = join(temporaryFolder(), 'next-version.cjs');
  const entryPoints = [fileURLToPath(new URL('next-version.ts', import.meta.url))];
  buildSync({ entryPoints, outfile, bundle: true, platform: 'node', external: ['better-sqlite3'] });
  return outfile;
}

/** Reads a file that this version may refuse. */
function inspect(path: string) {
  const connection = new Sqlite(path);
  const state = {
    integrity: connection.pragma('integrity_check', { simple: true }),
    format: connection.pragma('user_version', { simple: true }),
    annotations: connection.prepare('select * from annotations order by field').all(),
  };
  connection.close();
  return state;
}

const UPGRADED = {
  integrity: 'ok',
  format: FORMAT_VERSION + 1,
  annotations: ['weeks of work', 'complain'].map((text) => expect.objectContaining({ text, author: 'unknown' })),
};

test('a killed migration leaves the old format or the new, and the next start completes it', async () => {
  const [start, script] = [await annotatedDatabase(), buildNextVersion()];
  const before = checkedContents(start);
  const formats = (await findKillPoints(copyOf(start), [], script)).map(async (point) => {
    const path = copyOf(start);
    await killAt(point, path, [], script);
    const { format } = inspect(path);
    if (format === FORMAT_VERSION) expect(checkedContents(path)).toEqual(before);
    expect(await runOn(path, [], { script })).toMatchObject({ status: 0, stderr: '' });
    expect(inspect(path)).toEqual(UPGRADED);
    return format;
  });
  expect([...new Set(await Promise.all(formats))]).toEqual([FORMAT_VERSION, FORMAT_VERSION + 1]);
});

test('processes that race to upgrade do it once, and this version then refuses the file untouched', async () => {
  const [path, script] = [await annotatedDatabase(), buildNextVersion()];
  const outcomes = await Promise.all([1, 2, 3].map(() => runOn(path, [], { script })));
  for (const outcome of outcomes) expect(outcome).toMatchObject({ status: 0, stderr: '' });
  expect(inspect(path)).toEqual(UPGRADED);
  const bytes = readFileSync(path);
  expect(await runOn(path, ['rename', 'old', 'complain', 'grumble'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error: .*; upgrade bingraph\n$/),
  });
  expect(readFileSync(path).equals(bytes)).toBe(true);
});

test('a process that had the file open before its upgrade writes no more', async () => {
  const [path, script] = [await annotatedDatabase(), buildNextVersion()];
  await using(path, async (database) => {
    await runOn(path, [], { script });
    await expect(database.diff('old', 'new')).rejects.toThrow('upgrade bingraph');
  });
});

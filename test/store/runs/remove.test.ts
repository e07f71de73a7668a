import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readProgram } from '../../../src/store/graph/read-program.js';
import { readBinary } from '../../../src/store/runs/binaries.js';
import { removeRunName } from '../../../src/store/runs/remove.js';
import { findRun, listRuns } from '../../../src/store/runs/runs.js';
import { writeRun } from '../../../src/store/runs/write.js';
import type { Store } from '../../../src/store/store.js';
import { SAMPLE_PROGRAM, sampleRun } from '../../support/sample-run.js';
import { temporaryStore } from '../../support/temporary.js';

function rowCounts({ connection }: Store): Record<string, unknown> {
  const tables = connection.prepare("select name from sqlite_schema where type = 'table' and name not like 'sqlite%'");
  const count = (table: unknown) => connection.prepare(`select count(*) from "${table}"`).pluck().get();
  const names = tables.pluck().all();
  return Object.fromEntries(names.map((table) => [table, count(table)]));
}

test('leaves no row of the run, and all rows of the others', () => {
  const store = temporaryStore();
  const kept = writeRun(store, sampleRun('kept')).run;
  const before = rowCounts(store);
  const gone = writeRun(store, sampleRun('gone')).run;
  const match = store.connection.prepare("insert into matches values (?, 1, ?, 1, 'changed', 1, 1, 'name', 0, '[]')");
  match.run(kept.id, gone.id);
  match.run(gone.id, kept.id);
  removeRunName(store, 'gone');
  expect(rowCounts(store)).toEqual(before);
  expect(readProgram(store, kept)).toEqual(SAMPLE_PROGRAM);
});

test('keeps a binary that another run was made from', () => {
  const store = temporaryStore();
  const first = sampleRun('a', 'bytes');
  writeRun(store, first);
  const { run } = writeRun(store, { ...first, key: { ...first.key, analyzer_version: 2 } });
  removeRunName(store, 'a');
  expect(String(readBinary(store, run))).toBe('bytes');
});

test.each([
  ['a', 'b'],
  ['b', 'a'],
])('removing %s of two names leaves the run as %s', (removed, left) => {
  const store = temporaryStore();
  for (const name of ['a', 'b']) writeRun(store, sampleRun(name, 'same'));
  removeRunName(store, removed);
  expect(findRun(store, removed)).toBeUndefined();
  expect(listRuns(store)).toMatchObject([{ name: left, path: `/samples/${left}` }]);
  removeRunName(store, left);
  expect(listRuns(store)).toEqual([]);
});

test('gives the space back', () => {
  const store = temporaryStore();
  writeRun(store, sampleRun('large', randomBytes(2_000_000)));
  removeRunName(store, 'large');
  store.close();
  expect(statSync(store.path).size).toBeLessThan(1_000_000);
});

import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { ACCESSES, CALL_KINDS, FLOW_KINDS, USAGES } from '../../../src/partition/program.js';
import { bulkInserter } from '../../../src/store/graph/bulk-insert.js';
import { readProgram } from '../../../src/store/graph/read-program.js';
import { compressBinary, readBinary } from '../../../src/store/runs/binaries.js';
import { findRun, latestRun, listRuns, readWarnings } from '../../../src/store/runs/runs.js';
import { writeRun } from '../../../src/store/runs/write.js';
import { SAMPLE_PROGRAM, sampleRun } from '../../support/sample-run.js';
import { temporaryStore } from '../../support/temporary.js';

describe('a stored run', () => {
  test.each([0n, 0x400000n, 0x7fff_0000_0000n, 0xffffffff81000000n])('reads back exactly at base %s', (base) => {
    const store = temporaryStore();
    writeRun(store, sampleRun('other', 'other bytes', base));
    const written = sampleRun('a', 'bytes', base);
    const { run } = writeRun(store, written);
    expect(readProgram(store, run)).toEqual(SAMPLE_PROGRAM);
    expect(readWarnings(store, run)).toEqual(written.warnings);
  });

  test.each([0, 1, 300_000])('keeps a binary of %i bytes that do not compress', async (size) => {
    const store = temporaryStore();
    const bytes = randomBytes(size);
    const { run } = writeRun(store, { ...sampleRun('a', bytes), compressed: await compressBinary(bytes) });
    expect(bytes.equals(readBinary(store, run))).toBe(true);
  });

  test.each([
    [
      'select caller, callee, kind, count from calls',
      [
        [0x1000, 0x1009, 'call', 2],
        [0x1000, 0x2018, 'tail', 1],
        [0x1009, 0x2018, 'indirect', 1],
      ],
    ],
    ['select section from functions order by address', [[0x1000], [0x1000], [null]]],
  ])('answers %s', (query, rows) => {
    const store = temporaryStore();
    writeRun(store, sampleRun('a', 'a', 0n));
    expect(store.connection.prepare(query).raw().all()).toEqual(rows);
  });

  test('is not there at all after a failure half way', () => {
    const store = temporaryStore();
    const failLate = (fraction: number) => {
      if (fraction > 0.5) throw new Error('interrupted');
    };
    expect(() => writeRun(store, sampleRun('a'), failLate)).toThrow('interrupted');
    expect(listRuns(store)).toEqual([]);
    expect(store.connection.prepare('select count(*) from functions').pluck().get()).toBe(0);
    expect(writeRun(store, sampleRun('a')).name).toBe('a');
  });
});

test.each([
  ['flows', 'kind', FLOW_KINDS],
  ['call_sites', 'kind', CALL_KINDS],
  ['refs', 'access', ACCESSES],
  ['extents', 'usage', USAGES],
])('%s.%s names each code as the partitioner does', (table, column, names) => {
  const store = temporaryStore();
  writeRun(store, sampleRun('a'));
  const nameOf = store.connection.prepare(`update or replace ${table} set ${column}_code = ? returning ${column}`);
  expect(names.map((_, code) => nameOf.pluck().get(code))).toEqual(names);
});

test.each([0, 99, 100, 101, 250])('a bulk insert of %i rows stores each once', (count) => {
  const store = temporaryStore();
  const cells = { position: (i: number) => i, facility: () => 'load', message: String };
  store.write(() => bulkInserter(store, 1)('warnings', count, cells));
  const messages = store.connection.prepare('select message from warnings order by position').pluck().all();
  expect(messages).toEqual(Array.from({ length: count }, (_, i) => String(i)));
});

describe('naming', () => {
  test.each([
    // Each step is NAME=CONTENT.
    { steps: 'a=1 a=1', names: 'a a', runs: 'a' },
    { steps: 'a=1 a=2 a=3', names: 'a a@2 a@3', runs: 'a a@2 a@3' },
    { steps: 'a=1 a=2 a=2 a=1', names: 'a a@2 a@2 a', runs: 'a@2 a' },
    { steps: 'a=1 b=1 b=1', names: 'a b b', runs: 'a' },
    { steps: 'a=1 b=1 b=2', names: 'a b b@2', runs: 'a b@2' },
    { steps: 'a=1 b=2 b=1 b=1', names: 'a b b@2 b@2', runs: 'b a' },
  ])('$steps gives $names', ({ steps, names, runs }) => {
    const store = temporaryStore();
    const given = steps.split(' ').map((step) => {
      const [wanted, content] = step.split('=');
      const { run, name } = writeRun(store, sampleRun(wanted!, content));
      expect([findRun(store, name)?.id, latestRun(store)?.id]).toEqual([run.id, run.id]);
      return name;
    });
    expect(given.join(' ')).toBe(names);
    expect(listRuns(store).map((run) => run.name)).toEqual(runs.split(' '));
  });
});

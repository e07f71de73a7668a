import { expect, test } from 'vitest';
import { CONCURRENCY_TABLES } from '../../../schema/concurrency-tables.js';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryStore } from '../../support/temporary.js';

const BANK = fixturePath('conflicts/bank.elf');

async function analysed(path = BANK, options = {}) {
  const context = temporaryDatabase();
  await context.database.analyze(path, options);
  const { connection } = temporaryStore(context.database.path);
  const count = (table: string) => connection.prepare<[], number>(`select count(*) from ${table}`).pluck().get()!;
  return { ...context, connection, count };
}

test.each<[string, unknown[]]>([
  ['MATCH (t:Thread) RETURN t.name ORDER BY t.name', ['audit', 'deposit', 'main']],
  ["MATCH (:Thread {name: 'audit'})-[:RUNS]->(s) RETURN s.boundary ORDER BY s.id", ['start', 'lock', 'unlock']],
  ["MATCH ({name: 'audit.1'})-[:NEXT]->(s) RETURN s.name", ['audit.2']],
  ["MATCH (s)-[w:WRITES]->({name: 'balance'}) RETURN s.name, w.locks", ['deposit.1', ['lock']]],
  [
    "MATCH (:Segment {name: 'audit.2'})-[:CONTAINS]->()<-[:CONTAINS]-(f:Function {name: 'fail'}) RETURN DISTINCT f.name",
    ['fail'],
  ],
  [
    "MATCH (s)<-[b:BETWEEN]-()-[:AFFECTS]->({name: 'balance'}) RETURN s.name, b.write ORDER BY b.side",
    ['deposit.1', true, 'audit.1', false],
  ],
  ['MATCH (n) WHERE n:Thread RETURN count(*)', [3]],
])('%s', async (text, expected) => {
  const { rows } = await analysed();
  expect((await rows(text)).flat()).toEqual(expected);
});

test('a pattern without a label makes do with what is stored', async () => {
  const { database, rows } = await analysed();
  const text = "MATCH (n {name: 'audit'}) RETURN count(*)";
  expect(await rows(text)).toEqual([[1]]);
  await database.analyze(BANK, { conflicts: true });
  expect(await rows(text)).toEqual([[2]]);
});

test('a result is kept, until the analysis is newer', async () => {
  const { rows, connection } = await analysed(BANK, { conflicts: true });
  const text = 'MATCH (t:Thread {id: 0}) RETURN t.name';
  connection.exec("update threads set name = 'kept'");
  expect(await rows(text)).toEqual([['kept']]);
  connection.exec('update concurrency set version = 0');
  expect(await rows(text)).toEqual([['main']]);
});

test('it goes with its run', async () => {
  const { database, count } = await analysed(BANK, { conflicts: true });
  expect(count('conflicts')).toBeGreaterThan(0);
  database.removeRun('bank.elf');
  expect(Object.keys(CONCURRENCY_TABLES).filter((table) => count(table) > 0)).toEqual([]);
});

test('segments continue into a library for as long as it is linked', async () => {
  const path = fixturePath('conflicts/linked.elf');
  const { database, rows, count } = await analysed(path, { conflicts: true });
  expect((await database.conflicts()).counts.race.conflicts).toBe(0);
  await database.analyze(path, { sysroot: fixturePath('conflicts'), libraryPath: [fixturePath('conflicts')] });
  const [location] = (await database.conflicts()).locations;
  expect(location!.conflicts[0]!.accesses[0]).toMatchObject({
    run: 'libtally.elf',
    function: 'tally',
    path: [{ run: 'linked.elf' }],
  });
  const text =
    "MATCH (:Segment)-[:CONTAINS]->()<-[:CONTAINS]-(f:Function {name: 'tally', kind: 'code'}) RETURN DISTINCT f.run";
  expect(await rows(text, { runs: ['linked.elf', 'libtally.elf'] })).toEqual([['libtally.elf']]);
  database.removeRun('libtally.elf');
  expect(count('conflict_sides')).toBe(0);
});

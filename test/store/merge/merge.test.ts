import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { openDatabase } from '../../../src/index.js';
import { mergeDatabase } from '../../../src/store/merge/merge.js';
import { writeFindings } from '../../../src/store/results/findings.js';
import { writeMatches } from '../../../src/store/results/write-matches.js';
import { changeAnnotations } from '../../../src/store/runs/annotations.js';
import { writePairing } from '../../../src/store/runs/pairings.js';
import { removeRunName } from '../../../src/store/runs/remove.js';
import { findRun, listAliases, listRuns } from '../../../src/store/runs/runs.js';
import { writeRun } from '../../../src/store/runs/write.js';
import type { Store } from '../../../src/store/store.js';
import { cliIn } from '../../support/cli.js';
import { contents } from '../../support/contents.js';
import { fixturePath } from '../../support/fixture-path.js';
import { sampleRun } from '../../support/sample-run.js';
import { temporaryFolder, temporaryStore } from '../../support/temporary.js';

/** Each run is `name` or `name=bytes`. */
function storeOf(...runs: string[]): Store {
  const store = temporaryStore();
  for (const run of runs) writeRun(store, sampleRun(run.split('=')[0]!, run.split('=').at(-1)));
  return store;
}

function mergeTwice(store: Store, source: Store) {
  const result = mergeDatabase(store, source.path);
  const once = contents(store);
  expect(mergeDatabase(store, source.path).clashes).toEqual(result.clashes);
  expect(contents(store)).toEqual(once);
  return result;
}

function label(store: Store, run: string, field: 'name' | 'comment', text: string): void {
  const add = [{ rva: 0x1000, field, origin: 'user', text, source: null, covers: null }] as const;
  changeAnnotations(store, findRun(store, run)!, { add });
}

const pin = (store: Store, to: number) =>
  writePairing(store, findRun(store, 'a')!, findRun(store, 'b')!, [0x1000, to], 'pinned');

function match(store: Store): void {
  const row = { old_function: 1, new_function: 2, similarity: 1, confidence: 1, edit_distance: 0, changes: '[]' };
  writeMatches(store, findRun(store, 'a')!, findRun(store, 'b')!, [{ ...row, status: 'changed', matched_by: 'name' }]);
}

function find(store: Store, address: number, mode: 'may' | 'must'): void {
  const finding = { check: 'null', mode, address, message: '', witness: '', evidence: '{}' } as const;
  writeFindings(store, findRun(store, 'a')!, 0x401000, [finding]);
}

/** Has rows in every table. */
async function fullStore(): Promise<Store> {
  const store = storeOf('a', 'b', 'twin=a');
  label(store, 'a', 'name', 'start');
  pin(store, 0x1000);
  match(store);
  find(store, 1, 'may');
  const database = openDatabase(store.path);
  const libraryPath = [temporaryFolder()];
  writeFileSync(join(libraryPath[0]!, 'libtally.elf'), readFileSync(fixturePath('conflicts/libtally.elf')));
  await database.analyze(fixturePath('conflicts/linked.elf'), {
    sysroot: libraryPath[0]!,
    libraryPath,
    conflicts: true,
  });
  database.close();
  const { id } = findRun(store, 'linked.elf')!;
  store.connection.exec(`insert or ignore into notifications values (${id}, 0, 0, 1, 'ready', 'delta', null);
    insert or ignore into segment_reads select * from segment_writes;
    insert or ignore into extent_data values (${id}, 1, 2)`);
  return store;
}

test.each([[[]], [['b', 'a']]])('every table is merged into %j, and emptied by removal', async (shared) => {
  const source = await fullStore();
  const expected = contents(source);
  expect(Object.keys(expected).filter((table) => expected[table]!.length === 0)).toEqual([]);
  // The runs then get other ids than they have in the source.
  const store = storeOf('gone', ...shared);
  removeRunName(store, 'gone');
  mergeTwice(store, source);
  expect(contents(store)).toEqual(expected);
  for (const run of listRuns(store))
    for (const name of [...listAliases(store, run), run.name]) removeRunName(store, name);
  expect(Object.values(contents(store)).flat()).toEqual([]);
});

test('links and segments reach runs that were stored without them', async () => {
  const source = await fullStore();
  const store = storeOf('gone');
  mergeDatabase(store, source.path);
  removeRunName(store, 'gone');
  removeRunName(store, 'libtally.elf');
  mergeTwice(store, source);
  expect(contents(store)).toEqual(contents(source));
});

test.each([
  [['a=1'], ['a=1'], ['a']],
  [['a=1'], ['b=1'], ['a b']],
  [['a=1'], ['a=2'], ['a', 'a@2']],
  [
    ['a=1', 'a=2'],
    ['a=3', 'a=4'],
    ['a', 'a@2', 'a@3', 'a@4'],
  ],
  [
    ['a=1', 'a=2'],
    ['a=2', 'a=1'],
    ['a', 'a@2'],
  ],
  [['a=1'], ['b=2', 'a=2'], ['a', 'b a@2']],
])('%j and %j give the names %j', (ours, theirs, names) => {
  const store = storeOf(...ours);
  mergeTwice(store, storeOf(...theirs));
  expect(listRuns(store).map((run) => [run.name, ...listAliases(store, run)].join(' '))).toEqual(names);
});

test('a clash keeps our word and is reported', () => {
  const [store, source] = [storeOf('a', 'b'), storeOf('a', 'b')];
  label(store, 'a', 'name', 'ours');
  label(source, 'a', 'name', 'theirs');
  label(source, 'a', 'comment', 'note');
  pin(store, 0x1000);
  pin(source, 0x1009);
  match(source);
  expect(mergeTwice(store, source).clashes).toMatchObject([
    { run: 'a', address: '0x401000', field: 'name', kept: 'ours', other: 'theirs' },
    { field: 'pair', kept: 'pinned 0x401000 with 0x401000 of b', other: 'pinned 0x401000 with 0x401009 of b' },
  ]);
  expect(store.connection.prepare('select name, comment from functions order by run_id, address').get()).toEqual({
    name: 'ours',
    comment: 'note',
  });
  expect(contents(store).matches).toEqual([]);
});

test('findings are united, and the more certain wins', () => {
  const [store, source] = [storeOf('a'), storeOf('a')];
  find(store, 1, 'may');
  find(store, 2, 'must');
  for (const address of [3, 2, 1]) find(source, address, address === 1 ? 'must' : 'may');
  mergeTwice(store, source);
  expect(store.connection.prepare('select mode from findings order by address').pluck().all()).toEqual([
    'must',
    'must',
    'may',
  ]);
});

test('a failure leaves nothing behind, and a table without a rule is one', () => {
  const [store, source] = [storeOf('a'), storeOf('b')];
  const before = contents(store);
  store.connection.exec('create table strange (x)');
  expect(() => mergeDatabase(store, source.path)).toThrow('no rule says how to merge the table strange');
  store.connection.exec('drop table strange');
  expect(contents(store)).toEqual(before);
  expect(mergeDatabase(store, source.path).runs).toMatchObject([{ name: 'b', added: true }]);
});

test('the command leaves the source as it was, and refuses what it cannot merge', async () => {
  const source = storeOf('a');
  source.close();
  const bytes = readFileSync(source.path);
  const folder = temporaryFolder();
  const cli = cliIn(folder);
  expect(await cli('merge', 'new.db', source.path)).toEqual({ status: 0, stdout: 'a: added\n', stderr: '' });
  expect(readFileSync(source.path).equals(bytes)).toBe(true);
  expect(readdirSync(dirname(source.path))).toEqual(['test.db']);
  expect((await cli('merge', source.path, '--db', 'new.db')).stdout).toBe('a: already there\n');
  expect((await cli('merge', 'new.db', './new.db')).stderr).toContain('cannot be merged into itself');
  expect((await cli('merge', 'other.db', 'none.db')).stderr).toContain('none.db does not exist');
  expect((await cli('merge', 'other.db', fixturePath('conflicts/bank.elf'))).stderr).toContain(
    'is not a bingraph database',
  );
  expect(readdirSync(folder)).toEqual(['new.db']);
});

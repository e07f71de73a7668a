import { join } from 'node:path';
import { afterAll, beforeEach, describe, expect, test, vi } from 'vitest';
import * as matching from '../../src/diff/match/match.js';
import { type Database, type DiffLine, type DiffListings, formatAddress, openDatabase } from '../../src/index.js';
import { cliIn } from '../support/cli.js';
import { temporaryFolder } from '../support/temporary.js';
import { fixture, namesIn } from './fixtures.js';

const matchFunctions = vi.spyOn(matching, 'matchFunctions');
afterAll(() => matchFunctions.mockRestore());

const addressOf = (build: string, name: string) =>
  formatAddress([...namesIn(build)].find(([, other]) => other === name)![0]);
const text = (line: DiffLine | null) => line && `${line.mnemonic} ${line.operands}`;

describe.each(['pie', 'fixed'])('%s', (kind) => {
  const [before, after] = [`${kind}-old`, `${kind}-new`];
  let database: Database;
  let listings: DiffListings;
  beforeEach(async () => {
    database = openDatabase(join(temporaryFolder(), 'test.db'));
    listings = await database.diffListings(fixture(before), fixture(after));
    return () => database.close();
  });
  const listing = (name: string) => listings.find(`new:${addressOf(after, name)}`);

  test.each([
    ['edit_constant', [['0x12c', '0x190']]],
    ['edit_float', [['=0x3ff30a3d70a3d70a', '=0x3ff35c28f5c28f5c']]],
    ['edit_string', [['"open until six"', '"open until ten"']]],
    ['edit_import', [['toupper', 'tolower']]],
    [
      'edit_table',
      [
        ['', ''],
        ['+0x0: 2c 01 36 01 45 01 54 01', '+0x0: 2c 01 36 01 45 01 59 01'],
      ],
    ],
    [
      'edit_cases',
      [
        ['jump_table', 'jump_table'],
        ['.case 6: ', '.case 6: '],
        ['.case 7: ', '.case 7: '],
      ],
    ],
    ['same_cases', []],
    ['same_globals', []],
  ])('%s shows just its edit', (name, edits) => {
    const rows = listing(name).rows.filter(({ status }) => status !== 'equal');
    expect(rows.map((row) => [text(row.old), text(row.new)])).toEqual(
      edits.map((edit) => edit.map((part) => expect.stringContaining(part))),
    );
  });

  test("cases that swapped lead to each other's labels", () => {
    const cases = listing('edit_cases').rows.filter((row) => row.status === 'changed' && row.new!.mnemonic === '.case');
    const labels = (side: 'old' | 'new') => cases.map((row) => row[side]!.operands.split(' ')[1]);
    expect(labels('old')).toEqual(labels('new').reverse());
  });

  test('a function without a partner is all added or all removed', () => {
    const statuses = [listing('welcome'), listings.find(`old:${addressOf(before, 'farewell')}`)].map(
      ({ status, rows }) => [...new Set([status, ...rows.map((row) => row.status)])],
    );
    expect(statuses).toEqual([['added'], ['removed']]);
  });

  test('stored matches are used, and either side finds the pair', async () => {
    expect(matchFunctions).toHaveBeenCalled();
    matchFunctions.mockClear();
    const found = await database.diffFunction(
      fixture(before),
      fixture(after),
      `old:${addressOf(before, 'edit_check')}`,
    );
    expect(found).toEqual(listing('edit_check'));
    expect(matchFunctions).not.toHaveBeenCalled();
  });
});

const ADDED_CHECK = ['--function', `new:${addressOf('pie-new', 'edit_check')}`];

test.each([
  [ADDED_CHECK, 0, /^\+ .* cmp +\w+, 0x270f$/m],
  [[...ADDED_CHECK, '--side-by-side'], 0, /^ +\+ .* cmp +\w+, 0x270f$/m],
  [[...ADDED_CHECK, '--format', 'json'], 0, /"starts_block": ?true/],
  [[...ADDED_CHECK, '--format', 'dot'], 0, /subgraph "cluster_old"/],
  [[...ADDED_CHECK, '--fail-on', 'changed'], 1, /^@@ changed: structure/m],
  [[...ADDED_CHECK, '--format', 'csv'], 2, /give one of table, json, dot/],
  [[...ADDED_CHECK, '--context', 'some'], 2, /Give a whole number/],
  [['--function', 'putz'], 2, /did you mean "puts"/],
  [['--format', 'dot'], 2, /name it with --function/],
  [['--format', 'markdown'], 0, /^\+ .*"open until ten"/m],
  [['--format', 'html'], 0, /Content-Security-Policy/],
])('diff %j exits with %i', async (options, status, output) => {
  const outcome = await cliIn(temporaryFolder())('diff', fixture('pie-old'), fixture('pie-new'), ...options);
  expect(outcome.stdout + outcome.stderr).toMatch(output);
  expect(outcome.status).toBe(status);
});

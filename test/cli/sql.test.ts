import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sql } from '../../src/api/query/sql.js';
import type { Row } from '../../src/base/rows.js';
import { sampleDatabase } from '../query/sample-database.js';
import { cliIn } from '../support/cli.js';

const { folder, store } = sampleDatabase();
const rows = (text: string, textParameters = {}) =>
  sql(store, text, { textParameters }).flatMap((each) => [...each.rows]);

test.each<[string, Record<string, string>, Row[]]>([
  [
    "SELECT 9223372036854775807, 1.5, x'00ff', 1e999, hex_address(null)",
    {},
    [[2n ** 63n - 1n, 1.5, '00ff', 'Infinity', null]],
  ],
  [
    'SELECT name, hex_address(address) FROM functions WHERE address = $at',
    { at: '0xffffffff81001000' },
    [['main', '0xffffffff81001000']],
  ],
  [
    "-- ; $x\nVALUES (:a, @b, 'it''s; $y'); /* ; */ SELECT $c;",
    { a: '7', b: "'7'", c: 'true' },
    [[7, '7', "it's; $y"], [1]],
  ],
  ["SELECT name FROM pragma_table_info('aliases') LIMIT 1", {}, [['name']]],
])('%s', (text, parameters, expected) => {
  expect(rows(text, parameters)).toEqual(expected);
});

const copy = join(folder, 'copy.db');

test.each([
  'DELETE FROM runs',
  'WITH gone AS (SELECT 1) DELETE FROM aliases RETURNING name',
  'SELECT 1; DROP TABLE calls',
  `ATTACH '${copy}' AS other`,
  `/* SELECT */ VACUUM INTO '${copy}'`,
  'PRAGMA user_version = 9',
  'EXPLAIN PRAGMA query_only = off',
])('refuses what writes, case %#', (text) => {
  expect(() => rows(text)).toThrow('read-only');
  expect(existsSync(copy)).toBe(false);
});

test.each([
  ['SELECT * FROM function', {}, 'no such table: function'],
  ['SELECT $a', {}, '--param a=VALUE'],
  ['SELECT $limit', { limt: '1' }, 'did you mean "limit"?'],
  ['SELECT $a', { a: '18446744073709551616' }, 'does not fit 64 bits'],
  ['SELECT ?', {}, 'name the parameter'],
  ['SELECT ?1', {}, 'name the parameter'],
  ["SELECT hex_address('a')", {}, 'takes an integer'],
  [' ; ', {}, 'no statement'],
])('%s is bad input', (text, parameters, message) => {
  expect(() => rows(text, parameters)).toThrow(message);
});

test('the command keeps columns of one name apart, and is a gate', async () => {
  const outcome = await cliIn(folder)(
    'sql',
    'SELECT 1 AS a, $b AS a',
    '--param',
    'b=2',
    '--format',
    'jsonl',
    '--fail-on',
    'rows',
  );
  expect(outcome).toEqual({ status: 1, stdout: '{"a":1,"a:2":2}\n', stderr: '' });
});

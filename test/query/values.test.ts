import { expect, test } from 'vitest';
import type { Row } from '../../src/base/rows.js';
import { sampleDatabase } from './sample-database.js';

const { rows } = sampleDatabase();

const MAIN = "MATCH (f:Function {name: 'main'})";

function cases(title: string, list: [text: string, rows: Row[]][]): void {
  test.each(list)(`${title}: %s`, async (text, expected) => expect(await rows(text)).toEqual(expected));
}

cases('an order lasts', [
  ['UNWIND [2, 9, 5, 9] AS x WITH x ORDER BY x DESC RETURN DISTINCT x LIMIT 2', [[9], [5]]],
  ['UNWIND [1, 2, 4, 3] AS x WITH x ORDER BY x DESC WITH DISTINCT x % 3 AS y RETURN collect(y)', [[[1, 0, 2]]]],
  [
    'UNWIND [1, 2, 3, 4] AS x WITH x ORDER BY x DESC RETURN collect(DISTINCT x % 3), collect(x)',
    [
      [
        [1, 0, 2],
        [4, 3, 2, 1],
      ],
    ],
  ],
  [
    'UNWIND [1, 2, 3] AS x WITH x ORDER BY x DESC RETURN x % 2, collect(x)',
    [
      [1, [3, 1]],
      [0, [2]],
    ],
  ],
  ['UNWIND [1, 2, 3, 4] AS x WITH x ORDER BY x DESC WITH x ORDER BY x % 2 RETURN collect(x)', [[[4, 2, 3, 1]]]],
  ['UNWIND [[4, 3], [2, 1], [0]] AS l WITH l ORDER BY size(l) UNWIND l AS x RETURN collect(x)', [[[0, 4, 3, 2, 1]]]],
  ['UNWIND [[2, 2, 1], [3]] AS l WITH l ORDER BY size(l) UNWIND l AS x RETURN DISTINCT x SKIP 1', [[2], [1]]],
  ['UNWIND [1, 3] AS x RETURN x ORDER BY x DESC UNION UNWIND [2, 3] AS x RETURN x', [[3], [1], [2]]],
  ['UNWIND [1, 3] AS x RETURN x ORDER BY x DESC UNION ALL RETURN 2 AS x', [[3], [1], [2]]],
  ['UNWIND [[2.5], [1.5], [2.5]] AS x RETURN DISTINCT x', [[[2.5]], [[1.5]]]],
  [
    'UNWIND [2, 3] AS n RETURN COLLECT { UNWIND range(1, n) AS x WITH x ORDER BY x DESC RETURN DISTINCT x / 2 }',
    [[[1, 0]], [[1, 0]]],
  ],
  ['RETURN COLLECT { UNWIND [1, 3, 2] AS x RETURN x ORDER BY x DESC }', [[[3, 2, 1]]]],
  ['MATCH (f:Function) WITH f ORDER BY f.address DESC WITH DISTINCT f RETURN f.name SKIP 2', [['main']]],
]);

cases('4 and 4.0 are one value', [
  ['UNWIND [[4], [4.0], null] AS x RETURN count(DISTINCT x), collect(DISTINCT x), count(x)', [[1, [[4]], 2]]],
  ['UNWIND [4, 4.0] AS x WITH {a: [x]} AS k, count(*) AS n RETURN n', [[2]]],
  ["UNWIND [4, 4.0, '4'] AS x RETURN DISTINCT x", [[4], ['4']]],
  ['RETURN [4] AS x UNION RETURN [4.0] AS x', [[[4]]]],
  ['UNWIND [1e21] AS x UNWIND [[x], [1e21]] AS l RETURN count(DISTINCT l)', [[1]]],
  [
    'UNWIND [1, 2] AS k UNWIND [[4], [4.0]] AS x RETURN k, count(DISTINCT x)',
    [
      [1, 1],
      [2, 1],
    ],
  ],
]);

cases('mixed types', [
  ["RETURN [0xffffffffffffffff] = [-1], 0xffffffffffffffff IN [-1, 'a']", [[true, true]]],
  ['RETURN [[1]] + [2, 3], [[1]] + tail([2]), [] + [[1]], [1] + {a: 1}', [[[[1], 2, 3], [[1]], [[1]], [1, { a: 1 }]]]],
  ["UNWIND [null, 'a'] AS x RETURN [1] + x", [[null], [[1, 'a']]]],
  [`${MAIN} RETURN [f.name, f.address, 7, true, null, '[1]']`, [[['main', '0x401000', 7, true, null, '[1]']]]],
  [`${MAIN} UNWIND [f, {name: 'map'}, {}] AS x RETURN x.name`, [['main'], ['map'], [null]]],
  [`${MAIN} WITH f, [f, 1] AS pair RETURN pair[0]:Function, pair[1] + 1, f IN pair`, [[true, 2, true]]],
  [
    "UNWIND [1.5, false, null, 'a', [1], {k: 1}, 1] AS x WITH x ORDER BY x RETURN collect([x])",
    [[[[{ k: 1 }], [[1]], ['a'], [false], [1], [1.5], [null]]]],
  ],
  ["UNWIND [3, 'a|', [7], 0.5] AS x RETURN min(x), max(x)", [[[7], 3]]],
  [
    "UNWIND [1, '1', true] AS x RETURN x = 1, x < 2, x IN [true, 0], toString(x)",
    [
      [true, true, false, '1'],
      [false, null, false, '1'],
      [false, null, true, 'true'],
    ],
  ],
  ["UNWIND [1, 'a', 2] AS x WITH x WHERE x > 0 RETURN sum(x), max(x + x + x + x + x + x + x + x + x + x)", [[3, 20]]],
  [
    "RETURN [1, 'a'] = [1.0, 'a'], [1] = ['a'], {a: 1} = {b: 1}, [2, null] > [2], [2, 1] > [2, null]",
    [[true, false, false, true, null]],
  ],
  [
    "RETURN coalesce(null, 1, 'a'), CASE WHEN false THEN 1 ELSE 'a' END, reduce(s = [], x IN [1, 'a'] | s + x)",
    [[1, 'a', [1, 'a']]],
  ],
  ["RETURN 1 AS x UNION RETURN 'a' AS x UNION RETURN 1.0 AS x", [[1], ['a']]],
  [
    "UNWIND ['a', 'c'] AS k RETURN {a: 1, b: 'x'}[k], {a: 1}.c, [m IN [{a: 1}, {b: 1}] | keys(m)]",
    [
      [1, null, [['a'], ['b']]],
      [null, null, [['a'], ['b']]],
    ],
  ],
  [
    'UNWIND [-1, null] AS n WITH toAddress(5) AS a, n RETURN a > n, a <= n, n < a',
    [
      [true, false, true],
      [null, null, null],
    ],
  ],
  ['MATCH (i:Instruction) WHERE i.address > -1 WITH i LIMIT 1 RETURN i.mnemonic', [['mov']]],
]);

cases('a NUL is a character', [
  [
    "WITH 'a\\u0000b' AS s RETURN size(s), s STARTS WITH 'a\\u0000c', s ENDS WITH 'a', s ENDS WITH 'b', s CONTAINS 'b'",
    [[3, false, false, true, true]],
  ],
  [
    "RETURN toBoolean('true\\u0000'), isEmpty('\\u0000'), ['a\\u0000b'][0], replace('😀', '', '-')",
    [[null, false, 'a\0b', '-😀-']],
  ],
]);

cases('newer syntax', [
  ["RETURN 'a' || 'b', [1] || ['a'], 1_000, [x IN [1] || [2] | x]", [['ab', [1, 'a'], 1000, [1, 2]]]],
  [
    'WITH 7 AS n RETURN [n IN [6, 7], false], [n IN [6, 7]]',
    [
      [
        [true, false],
        [6, 7],
      ],
    ],
  ],
  ['UNWIND [1, 2, 3] AS offset RETURN offset OFFSET 1 LIMIT 1 UNION DISTINCT RETURN 2 AS offset', [[2]]],
  [
    'MATCH (n:(Function|Run)&!Run) RETURN DISTINCT labels(n), n:!Block, n:%, n:!(Block|Function)',
    [[['Function'], true, true, false]],
  ],
  [`${MAIN}-[r:!CALLS&!REFERS]->(:Block) RETURN DISTINCT type(r) = 'CALLS'`, [[false]]],
  [`${MAIN}-[:CALLS]->{2}(g) RETURN DISTINCT g.name`, [['exit']]],
  [`${MAIN}-[:CALLS]->{,1}(g WHERE g.name <> 'exit') RETURN DISTINCT g.name ORDER BY g.name`, [['main'], ['sub_1009']]],
  [`${MAIN}-[c:CALLS WHERE c.count > 99]->*(g) RETURN g.name`, [['main']]],
  [`${MAIN} MATCH p = SHORTEST 1 (f)-[:CALLS]->+({name: 'exit'}) RETURN length(p)`, [[1]]],
  [`${MAIN} MATCH p = ALL SHORTEST PATHS (f)-[:CALLS]->+(g) WHERE length(p) > 1 RETURN g.name`, []],
]);

test('a node in a mixed list has its properties', async () => {
  expect(await rows(`${MAIN} RETURN [1, f, [f]]`)).toMatchObject([[[1, { name: 'main' }, [{ name: 'main' }]]]]);
});

test('a parameter may be a map, or a mixed list', async () => {
  const text = 'MATCH (f:Function {address: $m.at}) RETURN f.name, $m.list, $m.none LIMIT $m.limit';
  const expected = [['main', [1, 'a'], null]];
  expect(await rows(text, { parameters: { m: { at: '0x401000', limit: 1, list: [1, 'a'] } } })).toEqual(expected);
  expect(await rows(text, { textParameters: { m: "{at: 0x401000, limit: 1, list: [1, 'a']}" } })).toEqual(expected);
  const among = 'MATCH (f:Function) WHERE f.address IN $all RETURN f.name';
  expect(await rows(among, { parameters: { all: ['0x401000', 5] } })).toEqual([['main']]);
});

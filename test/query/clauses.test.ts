import { expect, test } from 'vitest';
import type { Row } from '../../src/base/rows.js';
import { sampleDatabase } from './sample-database.js';

const { ask, rows } = sampleDatabase();

const MAIN = "MATCH (f:Function {name: 'main'})";

test.each<[string, Row[]]>([
  ["MATCH (f)-[:CALLS]->({name: 'exit'}) RETURN f.name ORDER BY f.size DESC", [['main'], ['sub_1009']]],
  [`${MAIN} RETURN f.address + f.size, f.exported, f.reasons, f.run`, [['0x401018', true, ['symbol', 'call'], 'new']]],
  ['MATCH (f:Function) RETURN f.symbol ORDER BY f.symbol', [['exit'], ['main'], [null]]],
  ['MATCH (f:Function) RETURN f.symbol AS s ORDER BY s DESC SKIP 0 LIMIT 2', [[null], ['main']]],
  ['MATCH (f:Function) RETURN DISTINCT f.kind ORDER BY f.kind', [['code'], ['import']]],
  [
    'MATCH (f:Function) RETURN f.kind, count(*), sum(f.size) ORDER BY count(*)',
    [
      ['import', 1, 0],
      ['code', 2, 40],
    ],
  ],
  ['MATCH (f:Function) RETURN count(f.symbol), count(DISTINCT f.kind), avg(f.size) > 13', [[2, 2, true]]],
  ['MATCH (f:Function {size: 1}) RETURN count(*), sum(f.size), max(f.size), collect(f)', [[0, 0, null, []]]],
  ['MATCH (f:Function {size: 1}) RETURN 1, count(*)', []],
  [
    'MATCH (f)-[:CALLS]->() WITH f AS g, f.size + count(*) AS n RETURN g.name, n ORDER BY n',
    [
      ['sub_1009', 17],
      ['main', 26],
    ],
  ],
  ['MATCH (f:Function) WITH f ORDER BY f.size RETURN collect(f.name)', [[['exit', 'sub_1009', 'main']]]],
  ['MATCH (f:Function) WITH f.name AS n ORDER BY n LIMIT 2 WHERE f.size > 0 RETURN n', [['main']]],
  ['MATCH (f:Function) WITH f ORDER BY f.size DESC LIMIT 1 MATCH (f)-[:CONTAINS]->(b) RETURN count(b)', [[3]]],
  ['MATCH (f:Function) WITH collect(f) AS all UNWIND all AS g MATCH (g)-[:CALLS]->(h) RETURN count(h)', [[3]]],
  ['UNWIND [2, 1, null, 2] AS x RETURN collect(DISTINCT x), min(x)', [[[2, 1], 1]]],
  ['UNWIND [[1], [], [2, 3]] AS x UNWIND x AS y RETURN y', [[1], [2], [3]]],
  ['UNWIND [0, 5] AS x WITH x WHERE x <> 0 RETURN 10 / x', [[2]]],
  ['WITH 1 AS b, 2 AS a RETURN *', [[2, 1]]],
  ['WITH 1 AS a, 2 AS b WITH a AS b, b AS a RETURN DISTINCT a AS b, b AS a ORDER BY a', [[2, 1]]],
  ['RETURN 1 AS a, 2 AS b UNION RETURN 2 AS b, 1 AS a', [[1, 2]]],
  ['UNWIND [1, 2] AS a RETURN a ORDER BY a DESC UNION ALL RETURN 1 AS a', [[2], [1], [1]]],

  [
    'MATCH (n) RETURN labels(n)[0] AS l, count(*) ORDER BY l LIMIT 3',
    [
      ['Block', 4],
      ['Data', 2],
      ['Extent', 8],
    ],
  ],
  [
    'MATCH (n {address: 0x402000}) RETURN n.name, n:Data ORDER BY n.name',
    [
      ['.data', false],
      ['str_2000', true],
      [null, false],
    ],
  ],
  [`${MAIN} RETURN [(f)-[c:CALLS]->(g) WHERE c.count > 1 | g.name], [p = (f)<-[:CALLS]-() | p]`, [[['sub_1009'], []]]],
  [`${MAIN} WITH f, 1 AS n RETURN f {.name, n, end: f.address + f.size}`, [[{ name: 'main', n: 1, end: '0x401018' }]]],
  ['OPTIONAL MATCH (f:Function {size: 1}) RETURN f {.name}, properties(f), keys(f)', [[null, null, null]]],
  [`${MAIN} RETURN {caller: f}.caller.name, 'comment' IN keys(f), 'comment' IN keys(f {.*})`, [['main', false, true]]],
  [
    'MATCH (n:Extent|Section {address: 0x402000}) RETURN properties(n), properties(n) = properties(n) ORDER BY n.size',
    [
      [{ address: '0x402000', run: 'new', size: 16, usage: 'data' }, true],
      [{ address: '0x402000', name: '.data', permissions: 'rw-', run: 'new', size: 24 }, true],
    ],
  ],
  [
    'UNWIND [[10], null, [2, null], [2, 1], [-1.5], [], [2]] AS l WITH l ORDER BY l RETURN collect([l])',
    [[[[[]], [[-1.5]], [[2]], [[2, 1]], [[2, null]], [[10]], [null]]]],
  ],
  ["UNWIND [['ab'], ['a', 'z'], ['a ']] AS l WITH l ORDER BY l DESC RETURN collect(l[0])", [[['ab', 'a ', 'a']]]],
  [`USE * ${MAIN} RETURN f.run ORDER BY [f.address]`, [['old'], ['new'], ['kernel']]],
  ['UNWIND range(0, 9) AS n RETURN n SKIP 2 * 3 LIMIT 3 - 2', [[6]]],
  [
    'MATCH ()-[:CALLS]->(g) WITH collect(g) AS called MATCH (f:Function) WHERE NOT f IN called RETURN f.name, size(called)',
    [['main', 3]],
  ],
  ['UNWIND [1] AS x WITH collect(x) AS xs UNWIND [] AS y RETURN xs, count(*)', []],
  ['UNWIND [1] AS x WITH collect(x) AS xs UNWIND [1, 2] AS y RETURN collect(xs)', [[[[1], [1]]]]],
  [
    'MATCH (f:Function) WHERE EXISTS { MATCH (f)-[:CALLS]->(g) WITH collect(g) AS l WHERE size(l) = 2 } RETURN f.name',
    [['main']],
  ],
  [
    "MATCH p = shortestPath(({name: 'main'})-[:CALLS*]->({name: 'exit'})) WHERE none(c IN relationships(p) WHERE c.kind = 'tail') AND length(p) < 3 RETURN length(p)",
    [[2]],
  ],
  ['MATCH (n:Section|Run) RETURN count(n)', [[3]]],
  [
    'MATCH ()-[r]->() RETURN type(r) AS t, count(*) ORDER BY t',
    [
      ['CALLS', 3],
      ['CONTAINS', 16],
      ['FLOWS', 4],
      ['REFERS', 4],
      ['USED_BY', 7],
    ],
  ],
  [
    `${MAIN}<-[r]-(x) RETURN type(r), x.name ORDER BY x.name`,
    [
      ['CONTAINS', '.text'],
      ['REFERS', 'sub_1009'],
    ],
  ],
  [`${MAIN}-[r:REFERS {access: 'read'}]->(d) RETURN r.site, d.name`, [['0x401008', 'counter']]],
  [
    `${MAIN}-[r:CALLS|REFERS]-({name: 'sub_1009'}) RETURN startNode(r).name, r.count ORDER BY r.count`,
    [
      ['main', 2],
      ['sub_1009', null],
    ],
  ],
  [
    'MATCH (a:Function)-[:CONTAINS]->(b)<-[:CONTAINS]-(c) RETURN a.name, c.name ORDER BY a',
    [
      ['main', 'sub_1009'],
      ['sub_1009', 'main'],
    ],
  ],
  ['MATCH (a)-[:CALLS]->(b) MATCH (b)<-[:CALLS]-(c) RETURN count(*)', [[5]]],
  ["MATCH ()-[r:CALLS {kind: 'tail'}]->() MATCH (a)-[r]->(b) RETURN a.name, b.name", [['main', 'exit']]],
  ['MATCH (a:Block), (b:Block) WHERE a.size = b.size AND a <> b RETURN count(*)', [[6]]],
  [
    `MATCH p = (:Section)-->()-[:CALLS]->()-[:CALLS]->() RETURN length(p), [n IN nodes(p) | n.name]`,
    [[3, ['.text', 'main', 'sub_1009', 'exit']]],
  ],

  [
    'MATCH (f:Function) OPTIONAL MATCH (f)-[:CALLS]->(g) RETURN f.name, count(g) ORDER BY f.name',
    [
      ['exit', 0],
      ['main', 2],
      ['sub_1009', 1],
    ],
  ],
  [
    `${MAIN} OPTIONAL MATCH p = (f)-[r:CALLS]->(g) WHERE g.size > 99 RETURN f.name, g, r, p, labels(g), g = f`,
    [['main', null, null, null, null, null]],
  ],
  ["OPTIONAL MATCH (f:Function {name: 'none'}) MATCH (f) RETURN f", []],
  ["OPTIONAL MATCH (f:Function {name: 'none'}) OPTIONAL MATCH (f)-->(g) RETURN f.run, g IS NULL", [[null, true]]],
  ['MATCH (f:Function) WHERE NOT (f)<-[:CALLS]-() RETURN f.name', [['main']]],
  ["MATCH (f:Function) WHERE EXISTS { (f)-[c:CALLS]->() WHERE c.kind = 'indirect' } RETURN f.name", [['sub_1009']]],
  [`${MAIN} RETURN COUNT { MATCH (f)-[:CALLS]->(g) RETURN DISTINCT f.kind }, COUNT { RETURN count(f) }`, [[1, 1]]],
  [
    'MATCH (f:Function) WHERE EXISTS { MATCH (f)-[:CALLS]->() WITH count(*) AS n WHERE n * 12 = f.size } RETURN f.name ORDER BY f.name',
    [['exit'], ['main']],
  ],

  [
    `${MAIN} MATCH p = (f)-[:CALLS*0..]->() RETURN [n IN nodes(p) | n.name] ORDER BY length(p) DESC LIMIT 1`,
    [[['main', 'sub_1009', 'exit']]],
  ],
  [
    "MATCH p = ()-->()-[r:CALLS*2]->({name: 'exit'}) RETURN [n IN nodes(p) | n.name], [c IN r | c.kind] ORDER BY nodes(p)[0].name LIMIT 1",
    [
      [
        ['.text', 'main', 'sub_1009', 'exit'],
        ['call', 'indirect'],
      ],
    ],
  ],
  [`${MAIN} MATCH p = shortestPath((f)-[:CALLS*]->({name: 'exit'})) RETURN length(p)`, [[1]]],
  [`${MAIN}-[:CALLS* {kind: 'call'}]->(g) RETURN g.name`, [['sub_1009']]],
  ['MATCH (:Section)-[:CONTAINS*]->(b:Block) RETURN count(b), count(DISTINCT b)', [[5, 4]]],

  [`USE * ${MAIN} RETURN f.address ORDER BY f.address`, [['0x1000'], ['0x401000'], ['0xffffffff81001000']]],
  [
    `USE * ${MAIN} WHERE f.address > 0x1000 RETURN min(f.address), max(f.address)`,
    [['0x401000', '0xffffffff81001000']],
  ],
  [`USE * ${MAIN}-[:CALLS]->(g) WHERE f.run = 'old' RETURN DISTINCT g.run`, [['old']]],
  ["USE 'kernel' MATCH (b:Block) WHERE 5 < b.address <= 0xffffffff81001008 RETURN count(*)", [[2]]],
  ['MATCH (b:Block) WHERE b.address < 0xffffffff81000000 RETURN count(*)', [[4]]],
  [
    'USE old, new MATCH (a)-[m:MATCHES]->(b) RETURN a.run, b.address, m.similarity, m.changes',
    [['old', '0x401000', 1 / 3, ['calls']]],
  ],
  ['USE old, kernel MATCH (a)-[:MATCHES]-(b) RETURN a', []],
])('%s', async (text, expected) => {
  expect(await rows(text)).toEqual(expected);
});

test('nodes, relationships and paths are objects of their properties', async () => {
  const extent = { address: '0x402010', size: 8, usage: 'data', run: 'new' };
  const data = {
    name: 'counter',
    symbol: '_ZL7counter',
    encoding: null,
    aliases: [],
    exported: false,
    address: '0x402010',
    size: 8,
    kind: 'variable',
    text: null,
    run: 'new',
  };
  expect(await rows("MATCH p = (e)-[:USED_BY]->(d {name: 'counter'}) RETURN d, [e], p")).toEqual([
    [data, [extent], { nodes: [extent, data], relationships: [{ type: 'USED_BY' }] }],
  ]);
  expect(await rows('USE * MATCH ()-[m:MATCHES]->() RETURN m')).toMatchObject([
    [{ similarity: 1 / 3, changes: ['calls'] }],
  ]);
});

test('a column is named by its alias, or by its text', async () => {
  expect((await ask('MATCH (f:Function) RETURN f.name, COUNT( * ), (1), 2 AS `a b`')).columns).toEqual([
    'f.name',
    'COUNT( * )',
    '(1)',
    'a b',
  ]);
});

test('USE wins over the given runs, which win over the latest', async () => {
  expect(await rows('MATCH (r:Run) RETURN r.name', { runs: ['old'] })).toEqual([['old']]);
  expect(await rows('USE kernel MATCH (r:Run) RETURN r.name', { runs: ['old'] })).toEqual([['kernel']]);
});

test('parameters take the reading that fits', async () => {
  const text = 'MATCH (f:Function) WHERE f.address IN $at OR f.name = $name RETURN f.size LIMIT $n';
  expect(await rows(text, { parameters: { at: ['0x401000'], name: '0x1', n: 1 } })).toEqual([[24]]);
  expect(await rows(text, { textParameters: { at: '[0x401009]', name: '123', n: '1' } })).toEqual([[16]]);
  expect(await rows('// $a: address = 16\n// $s: string = 1\nRETURN $a, $s')).toEqual([['0x10', '1']]);
});

test('values are bound, never spliced', async () => {
  const { sql, parameters } = (await ask('MATCH (`x"y`:Function {name: \'needle\'}) RETURN 1 AS `z"`')).explain();
  expect(sql).not.toMatch(/needle|x"|z"/);
  expect(parameters).toContain('needle');
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { RELATIONSHIPS } from '../../../schema/catalogue.js';
import { isComputed } from '../../../schema/catalogue-model.js';
import type { Row } from '../../../src/base/rows.js';
import { Lifter } from '../../../src/ir/lifter.js';
import { formatResultGraph } from '../../../src/report/export/result-graph.js';
import { fixturePath } from '../../support/fixture-path.js';
import { computedDatabase } from './computed-database.js';

const { folder, database, rows, warnings } = computedDatabase();

const callsIn = (caller: string) => `MATCH (:Function {name: '${caller}'})-[:MAKES]->(c)`;

test.each<[string, Row[]]>([
  [
    "MATCH (c:Call {callee: 'getenv'})-[:ARGUMENT {index: 0}]->(v) RETURN c.caller, v.text",
    [
      ['from_environment', 'COMMAND'],
      ['through_library', 'RELAYED'],
    ],
  ],
  [`${callsIn('fixed')} RETURN c.text`, [['same("ls\\n")'], ['system(same("ls\\n"))']]],
  [
    `${callsIn('shapes')} RETURN c.text`,
    [['sink(-1, 0x9e3779b9, &counter)'], [expect.stringMatching(/^sink\(arg0, .*\*\(arg1 \+ 16\).*, fixed\)$/)]],
  ],
  [
    `${callsIn('shapes')}-[:ARGUMENT]->(v) RETURN v.kind, v.constant, v.index`,
    [
      ['constant', -1, null],
      ['constant', 0x9e3779b9, null],
      ['address', null, null],
      ['parameter', null, 0],
      ['computed', null, null],
      ['address', null, null],
    ],
  ],
  [
    `${callsIn('shapes')}-[:ARGUMENT]->(v)-[p:POINTS_AT]->(x) RETURN labels(x)[0], x.name, p.offset, v.address = x.address`,
    [
      ['Data', 'counter', 0, true],
      ['Function', 'fixed', 0, true],
    ],
  ],
  ["MATCH (c:Call {callee: null}) RETURN c UNION MATCH (c:Call {callee: 'no such name'}) RETURN c", []],
  [
    "MATCH (c:Call) WHERE c.callee IS NULL AND c.caller IN ['indirect', 'tail'] RETURN c.caller, c.kind, c.known, c.text",
    [
      ['indirect', 'indirect', false, expect.stringMatching(/^\(hook\)\(/)],
      ['tail', 'tail', false, expect.stringMatching(/^\(hook\)\(/)],
    ],
  ],
  [`${callsIn('through_library')} RETURN collect(c.known)`, [[[true, false, true]]]],
  ["MATCH (c:Call) WHERE toUpper(c.callee) =~ 'MEM.*|READ' RETURN collect(c.caller)", [[['from_input', 'copy']]]],
  [
    `${callsIn('copy')} MATCH (d:Call {address: c.address}), (e:Call {id: c.id}) RETURN c = d, c = e`,
    [
      [true, true],
      [true, true],
    ],
  ],
  ['UNWIND [-1, 1, 0x7fffffffffffffff] AS id MATCH (n:Call|Value|Local) WHERE n.id = id AND id <> 1 RETURN n', []],
  [
    `${callsIn('grid')}-[:IN_BLOCK]->(b) RETURN DISTINCT c.callee, b.loop_depth ORDER BY c.callee`,
    [
      ['fflush', 0],
      ['printf', 2],
    ],
  ],
  [
    "MATCH (f:Function {name: 'grid'}), (:Block {address: f.address})-[:DOMINATES*0..]->(b) RETURN count(b) = min(f.block_count)",
    [[true]],
  ],
  [
    "MATCH (f:Function) WHERE f.name IN ['copy', 'system'] RETURN f.parameter_count, f.frame_size >= 32, f.limits ORDER BY f.name",
    [
      [2, true, []],
      [null, null, null],
    ],
  ],
  [
    "MATCH (c:Call {callee: 'read'})-[r:RESULT]->(v)-[:POINTS_AT]->(l:Local)<-[:DECLARES]-(f) RETURN f.name, r.argument, v.kind, l.size >= 64",
    [['from_input', 1, 'result', true]],
  ],
  ["MATCH (p)<-[:TAKES]-(:Function {name: 'same'})-[:RETURNS]->(v) RETURN EXISTS { (p)-[:FEEDS*1..3]->(v) }", [[true]]],
  [
    `${callsIn('fixed')} OPTIONAL MATCH (c)-[:ARGUMENT]->(v {kind: 'address'}) RETURN v.text, v IS NULL`,
    [
      ['ls\n', false],
      [null, true],
    ],
  ],
])('%s', async (text, expected) => {
  expect(await rows(text)).toEqual(expected);
});

const edges = RELATIONSHIPS.flatMap((relationship) => relationship.edges).filter(isComputed);

test.each(edges)('$id is the same from either end', async ({ name, from, to }) => {
  const [a, b] = [`(a:${from.label.name})`, `(b:${to.label.name})`];
  const result = `RETURN a.${from.label.key[1]} AS x, b.${to.label.key[1]} AS y ORDER BY x, y`;
  const forward = await rows(`MATCH ${a} MATCH (a)-[:${name}]->${b} ${result}`);
  expect(forward).not.toEqual([]);
  expect(await rows(`MATCH ${b} MATCH ${a}-[:${name}]->(b) ${result}`)).toEqual(forward);
});

describe('a pattern', () => {
  const labels = async (pattern: string) =>
    (await rows(`MATCH ${pattern} RETURN DISTINCT labels(x)[0] AS l ORDER BY l`)).join(' ');

  test.each([
    ['(x)', 'Block Data Extent Function Instruction Run Section'],
    ["(:Function {name: 'copy'})-->(x)", 'Block Function'],
    ["(f:Function {name: 'copy'})-[:MAKES]->(), (f)-->(x)", 'Block Function'],
    ["(:Function {name: 'copy'})-->(x:Call|Local)", 'Call Local'],
    ["(:Call {callee: 'memcpy'})--(x)", 'Block Function Value'],
    ["(:Call {callee: 'memcpy'})-[:ARGUMENT]->()-->(x:!Value)", 'Local'],
    ["(:Call {callee: 'memcpy'})-[*2]->(x:Local)", 'Local'],
  ])('%s finds %s', async (pattern, expected) => {
    expect(await labels(pattern)).toBe(expected);
  });

  test('that cannot find a call is not tested for one', async () => {
    await expect(rows('MATCH (n) WHERE n:Call RETURN n')).rejects.toThrow('only a pattern that names Call');
  });
});

describe('lifting', () => {
  const lifted = async (text: string) => {
    const form = vi.spyOn(Lifter.prototype, 'form');
    onTestFinished(() => form.mockRestore());
    expect(await rows(text)).not.toEqual([]);
    const addresses = [...new Set(form.mock.calls.map(([address]) => address))];
    return (await rows(`MATCH (f:Function) WHERE f.rva IN [${addresses}] AND f.kind = 'code' RETURN f.name`)).join(' ');
  };

  test.each([
    ['MATCH (f:Function) RETURN f, properties(f), keys(f)', ''],
    ['MATCH (c:Call)-[:IN_BLOCK]->(b) RETURN c.address, c.caller, c.callee, c.kind, c.known, b.loop_depth', ''],
    ["MATCH (c:Call)-[:ARGUMENT]->(v {kind: 'stack'}) WHERE c.callee STARTS WITH 'mem' RETURN v", 'copy'],
    ["MATCH (f:Function) WHERE f.parameter_count = 2 AND f.name ENDS WITH 'opy' RETURN f.name", 'copy'],
    ["MATCH (l:Local {function: 'copy'}) RETURN l", 'copy'],
  ])('%s takes "%s"', async (text, expected) => {
    expect(await lifted(text)).toBe(expected);
  });
});

describe('REACHES', () => {
  const FROM_GETENV =
    "MATCH (:Call {callee: 'getenv'})-[:RESULT]->()-[r:REACHES]->()<-[:ARGUMENT]-(c:Call {callee: 'system'})";

  test('keeps the callers of a helper apart, and gives the steps', async () => {
    const found = await rows(
      `${FROM_GETENV} RETURN c.caller, last(r.steps) = c.address, r.trace[0], size(r.trace) = size(r.steps)`,
    );
    expect(found).toEqual([['from_environment', true, 'from_environment: result of getenv("COMMAND")', true]]);
  });

  test('comes last in a plan that can bind both of its ends', async () => {
    const { sql } = (await database.query(`${FROM_GETENV} RETURN c.caller`)).explain();
    expect(sql.match(/(?<=(?:from|join) ")[\w-]+(?="\()/g)).toEqual([
      'Call',
      'Call-RESULT-Value',
      'Call',
      'Call-ARGUMENT-Value',
      'Value-REACHES-Value',
    ]);
  });

  test('warns once of the unknown calls that it met', async () => {
    await rows(`${FROM_GETENV} RETURN c.caller`);
    expect(warnings).toEqual([
      expect.stringMatching(/may be incomplete: .*relay.* \(in through_library at 0x.*known: false/),
    ]);
    await rows(`${FROM_GETENV} WHERE c.caller = 'fixed' RETURN c.caller`);
    expect(warnings).toEqual([]);
  });

  describe('with libraries', () => {
    const linked = computedDatabase({ withLibraries: true, sysroot: fixturePath('computed') });

    test('passes through them', async () => {
      expect(await linked.rows(`${FROM_GETENV} RETURN c.caller`)).toEqual([['from_environment'], ['through_library']]);
      expect(await linked.rows("MATCH (c:Call {callee: 'relay'}) RETURN c.known")).toEqual([[true]]);
    });

    test('ends in one only if the query sees it', async () => {
      const text =
        "MATCH (:Call {callee: 'getenv'})-[:RESULT]->()-[:REACHES]->(v) RETURN DISTINCT v.run ORDER BY v.run";
      expect(await linked.rows(text)).toEqual([['program']]);
      expect(await linked.rows(`USE * ${text}`)).toEqual([['librelay.elf'], ['program']]);
    });
  });
});

test('two queries can be read in turns', async () => {
  const [calls, instructions] = await Promise.all(
    ['MATCH (c:Call) RETURN c.callee', 'MATCH (i:Instruction) RETURN i.size'].map((text) => database.query(text)),
  );
  const mixed = Array.from(calls!.rows, (row) => {
    const [first] = instructions!.rows;
    return first && row;
  });
  expect(mixed).toEqual([...calls!.rows]);
});

test('a drawing shows each argument as a node', async () => {
  const result = await database.query("MATCH p = (:Call {callee: 'memcpy'})-[:ARGUMENT]->() RETURN p");
  const dot = [...formatResultGraph(result.graph())].join('\n');
  expect(dot).toMatch(/memcpy\(&amp;\w+, arg0, arg1\)/);
  expect(dot.match(/ARGUMENT \d/g)).toEqual(['ARGUMENT 0', 'ARGUMENT 1', 'ARGUMENT 2']);
});

test('the export has values only if they are asked for, and never REACHES', async () => {
  const files = async (values: boolean) => {
    await database.exportCsv('program', join(folder, `${values}`), { values });
    return readdirSync(join(folder, `${values}`)).filter((file) => /Value|Call\b/.test(file));
  };
  expect(await files(false)).toEqual([]);
  const all = await files(true);
  expect(all).toContain('Value-FEEDS-Value.csv');
  expect(all.join()).not.toContain('REACHES');
  const read = (path: string) => readFileSync(join(folder, path), 'utf8');
  expect(read('false/Function.csv')).not.toContain('parameter_count');
  expect(read('true/Call.csv')).toContain('"fixed","same","call",true,,false,false,"used","same(""ls\\n"")"');
});

const manual = readFileSync(new URL('../../../docs/values.md', import.meta.url), 'utf8');

test.each([...manual.matchAll(/```cypher\n(.*?)```/gs)].map((match) => match[1]!))(
  "the manual's example %# finds rows",
  async (text) => {
    expect(await rows(text)).not.toEqual([]);
  },
);

test("a call has the user's names", async () => {
  await database.rename('program', 'same', 'identity');
  expect(await rows("MATCH (c:Call {callee: 'identity', caller: 'fixed'}) RETURN c.text")).toEqual([
    ['identity("ls\\n")'],
  ]);
});

test('the jump from the head of the PLT to the loader is no limit', async () => {
  expect(await rows('MATCH (f:Function) WHERE size(f.limits) > 0 RETURN f.name')).toEqual([]);
});

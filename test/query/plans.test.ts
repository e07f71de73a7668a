import { expect, test } from 'vitest';
import { LABELS, RELATIONSHIPS } from '../../schema/catalogue.js';
import { type EntityTable, isComputed } from '../../schema/catalogue-model.js';
import { sampleDatabase } from './sample-database.js';

const { ask } = sampleDatabase();

/** How each stored table is read, outermost loop first. The statistics are fixed, so a plan does not depend on the rows. */
async function searches(text: string): Promise<string[]> {
  const { plan } = (await ask(text)).explain();
  expect(plan.filter((line) => /SCAN (?!.*VIRTUAL TABLE|rows_|gathered|\(subquery)/.test(line))).toEqual([]);
  return plan.flatMap(
    (line) => /SEARCH .*\((.*)\)/.exec(line)?.[1]?.replace(/=\?/g, '').replaceAll(' AND ', ' ') ?? [],
  );
}

test.each<[string, string[]]>([
  ["MATCH (f)-[:CALLS]->(:Function {name: 'a'}) RETURN f.name", ['name run_id', 'run_id callee', 'run_id address']],
  ["USE * MATCH (f)-[:CALLS]->(g) WHERE g.name IN ['a', 'b'] RETURN f.address", ['name', 'run_id callee']],
  ["MATCH (f:Function) WHERE f.symbol IN ['a'] RETURN f.size", ['symbol run_id']],
  ['MATCH (b:Block) WHERE b.address IN [1, 2] RETURN b.size', ['run_id address']],
  ['MATCH (b:Block) WHERE 1 <= b.address < 9 RETURN b.size', ['run_id address>? address<?']],
  ['MATCH (f:Function)-[:CONTAINS]->(:Block {address: 1}) RETURN f.address', ['run_id address', 'run_id block']],
  [
    'MATCH (:Function {address: 1})-[:CALLS]-(g) RETURN g.address',
    ['run_id address', 'run_id caller', 'run_id callee'],
  ],
  [
    'MATCH (f:Function) OPTIONAL MATCH (g)-[:REFERS]->(f) RETURN g.size',
    ['run_id', 'run_id target', 'run_id address', 'run_id address'],
  ],
  ["MATCH (f:Function) WHERE 'a' < f.name < 'b' RETURN f.size", ['run_id']],
  ['MATCH (f:Function)-[:CONTAINS]->(b:Block) WHERE NOT b.complete RETURN f.address', ['run_id', 'run_id block']],
  [
    'MATCH (b:Block) WHERE overlaps(b, 1, 9) RETURN b.size',
    ['run_id address>? address<?', 'run_id extent', 'run_id address<?', 'run_id address<?'],
  ],
  ['USE * MATCH (d:Data) WHERE spans(1, 9, d) RETURN d.size', ['run_id address>? address<?']],
  ['MATCH (a:Function), (b:Function) WHERE a.hash = b.hash RETURN b.size', ['run_id', 'run_id', 'run_id hash']],
])('%s', async (text, expected) => {
  expect(await searches(text)).toEqual(expected);
});

test('a collected list is indexed once', async () => {
  const text =
    'MATCH (g:Data) WITH collect(g.size) AS sizes MATCH (f:Function) WHERE NOT f.size IN sizes RETURN f.name';
  expect((await ask(text)).explain().plan.join()).not.toContain('CORRELATED');
});

const stored = (table: EntityTable) => !isComputed(table);

test.each(LABELS.filter(stored).map((label) => label.name))('every property of %s is stored', async (name) => {
  expect(await searches(`MATCH (n:${name}) RETURN n`)).not.toEqual([]);
});

const ends = RELATIONSHIPS.flatMap(({ edges }) => edges.filter(stored)).flatMap((edge) => [
  { edge, near: edge.from, pattern: `-[r:${edge.name}]->(:${edge.to.label.name})` },
  { edge, near: edge.to, pattern: `<-[r:${edge.name}]-(:${edge.from.label.name})` },
]);

// A run has few sections, so finding their functions needs no index of its own.
test.each(ends.filter(({ near }) => near.column !== 'section'))(
  '$edge.id is indexed by $near.column',
  async ({ near, pattern }) => {
    const found = await searches(`USE * MATCH (:${near.label.name} {${near.label.key[1]}: 1})${pattern} RETURN r`);
    // Where two tables hold one kind of relationship, each is searched.
    expect(found.slice(1, 3)).toContain(`${near.run} ${near.column}`);
  },
);

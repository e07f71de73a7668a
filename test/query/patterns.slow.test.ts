import { expect, onTestFinished, test } from 'vitest';
import { LABELS } from '../../schema/catalogue.js';
import { sqlBuilder } from '../../schema/sql-builder.js';
import { latestRun } from '../../src/store/runs/runs.js';
import { Store } from '../../src/store/store.js';
import { sampleDatabase } from './sample-database.js';

const { store, rows } = sampleDatabase();

const FUNCTIONS = [0x401000, 0x401009, 0x402018];
const CALLS = FUNCTIONS.flatMap((caller) =>
  FUNCTIONS.flatMap((callee) => ['call', 'tail'].map((kind) => ({ caller, callee, kind }))),
);
const LENGTHS = {
  '': [1, 1],
  '*': [1, Infinity],
  '*0..2': [0, 2],
  '*0..': [0, Infinity],
  '*..2': [1, 2],
  '*2..': [2, Infinity],
  '*2..3': [2, 3],
} as const;
const DIRECTIONS = ['right', 'left', 'either'] as const;

type Call = (typeof CALLS)[number];
type Hop = { left: string; right: string; direction: (typeof DIRECTIONS)[number]; length: keyof typeof LENGTHS };
type Found = Record<string, number>;

/** Every walk from `at`, each with the calls that it leaves unused. */
function naiveWalks(
  hop: Hop,
  at: number,
  calls: Call[],
  length = 0,
): { end: number; length: number; unused: Call[] }[] {
  const [min, max] = LENGTHS[hop.length];
  const longer = (length < max ? calls : []).flatMap((call) => {
    const forward = call.caller === at && hop.direction !== 'left';
    if (!forward && !(call.callee === at && hop.direction !== 'right')) return [];
    return naiveWalks(
      hop,
      forward ? call.callee : call.caller,
      calls.filter((each) => each !== call),
      length + 1,
    );
  });
  return length < min ? longer : [{ end: at, length, unused: calls }, ...longer];
}

function naiveMatches([hop, ...rest]: Hop[], calls: Call[], found: Found = {}): Found[] {
  if (!hop) return [found];
  return FUNCTIONS.flatMap((start) =>
    naiveWalks(hop, start, calls).flatMap(({ end, length, unused }) => {
      const next: Found = { [hop.left]: start, [hop.right]: end, ...found, length };
      return next[hop.left] === start && next[hop.right] === end ? naiveMatches(rest, unused, next) : [];
    }),
  );
}

function patternOf({ left, right, direction, length }: Hop): string {
  return `(${left}:Function)${direction === 'left' ? '<' : ''}-[:CALLS${length}]-${direction === 'right' ? '>' : ''}(${right}:Function)`;
}

function storeCalls(calls: readonly Call[]): void {
  const run_id = latestRun(store)!.id;
  store.write(() => {
    store.run(sqlBuilder.deleteFrom('calls'));
    store.run(sqlBuilder.insertInto('calls').values(calls.map((call) => ({ ...call, run_id, count: 1 }))));
  });
}

/** Where functions are taken to be few, a search reads all of a run's calls at once, as a large one does. */
const COUNTS = [
  ['node by node', 20_000],
  ['in whole', 1],
] as const;

test.each(COUNTS)('patterns on small cyclic graphs, read %s, agree with a naive evaluator', async (_, typicalCount) => {
  const label = LABELS.find(({ name }) => name === 'Function')!;
  const original = { ...label };
  Object.assign(label, { typicalCount });
  onTestFinished(() => void Object.assign(label, original));
  let seed = 1;
  const pick = <Item>(items: readonly Item[]): Item => {
    seed = (seed * 48271) % 2147483647;
    return items[seed % items.length]!;
  };
  const agree = async (text: string, expected: string[]) =>
    expect((await rows(text)).map(String).sort(), text).toEqual(expected.sort());
  for (let round = 0; round < 200; round++) {
    const calls = [...new Set(Array.from({ length: pick([2, 4, 5]) }, () => pick(CALLS)))];
    storeCalls(calls);
    const lengths = ['', ...Object.keys(LENGTHS)] as Hop['length'][];
    const hops = Array.from({ length: pick([1, 1, 2, 3]) }, () => ({
      left: pick([...'abc']),
      right: pick([...'abcd']),
      direction: pick(DIRECTIONS),
      length: pick(lengths),
    }));
    const names = [...new Set(hops.flatMap((hop) => [hop.left, hop.right]))];
    const pattern = hops.map(patternOf).join(', ');
    const columns = names.map((name) => `toInteger(${name}.address)`).join(', ');
    const matches = naiveMatches(hops, calls);
    const ends = matches.map((found) => String(names.map((name) => found[name])));
    await agree(`MATCH ${pattern} RETURN ${columns}`, [...ends]);
    await agree(`MATCH ${pattern} RETURN DISTINCT ${columns}`, [...new Set(ends)]);
    if (hops.length > 1 || ['', '*2..', '*2..3'].includes(hops[0]!.length)) continue;
    const least = (end: string) =>
      Math.min(...matches.flatMap((found, index) => (ends[index] === end ? [found.length!] : [])));
    await agree(
      `MATCH p = shortestPath(${pattern}) RETURN ${columns}, length(p)`,
      [...new Set(ends)].map((end) => `${end},${least(end)}`),
    );
    await agree(
      `MATCH p = allShortestPaths(${pattern}) RETURN ${columns}, length(p)`,
      ends.flatMap((end, index) => (matches[index]!.length === least(end) ? `${end},${least(end)}` : [])),
    );
    const plain = naiveMatches(
      hops,
      calls.filter(({ kind }) => kind === 'call'),
    ).sort((a, b) => b.length! - a.length!);
    const shortest = new Map(plain.map((found) => [String(names.map((name) => found[name])), found.length]));
    await agree(
      `MATCH p = shortestPath(${pattern}) WHERE all(c IN relationships(p) WHERE c.kind = 'call') RETURN ${columns}, length(p)`,
      [...shortest].map(String),
    );
  }
});

test('where paths are past counting, reachability and LIMIT still work', async () => {
  storeCalls(CALLS);
  expect(await rows('MATCH ()-[:CALLS*]-(f) RETURN count(DISTINCT f)')).toEqual([[3]]);
  expect(await rows('MATCH p = ()-[:CALLS*5..]-() RETURN length(p) LIMIT 1')).toEqual([[5]]);
  await expect(rows('MATCH ()-[:CALLS*19..]-() RETURN count(*)')).rejects.toThrow('paths to try');
});

test('a long chain is followed, and read again once another connection changes it', async () => {
  const at = (index: number) => (index === 0 ? FUNCTIONS[0]! : 0x500000 + index);
  storeCalls(Array.from({ length: 3000 }, (_, index) => ({ caller: at(index), callee: at(index + 1), kind: 'call' })));
  const text = "MATCH (:Function {name: 'main'})-[:CALLS*]->(f) RETURN count(DISTINCT f)";
  expect(await rows(text)).toEqual([[3000]]);
  const other = new Store(store.path, () => {});
  other.write(() => other.run(sqlBuilder.deleteFrom('calls').where('caller', '=', at(2000))));
  other.close();
  expect(await rows(text)).toEqual([[2000]]);
});

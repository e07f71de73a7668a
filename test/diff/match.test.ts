import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { openRun } from '../../src/api/runs/open.js';
import { resolveRun } from '../../src/api/runs/resolve.js';
import { indexRun } from '../../src/diff/index/run-index.js';
import { TRAIT, trait } from '../../src/diff/index/trait-kinds.js';
import { type Pair, textKey } from '../../src/diff/keys.js';
import { matchFunctions } from '../../src/diff/match/match.js';
import { Store } from '../../src/store/store.js';
import { temporaryFolder } from '../support/temporary.js';

type Names = readonly (readonly [string, string])[];

/** A stripped fixture, and the names that its functions had. */
async function load(name: string) {
  const file = (extension: string) => fileURLToPath(new URL(`../fixtures/${name}.${extension}`, import.meta.url));
  const ignore = () => {};
  const session = { store: new Store(join(temporaryFolder(), 'test.db'), ignore), log: ignore, onProgress: ignore };
  try {
    const run = indexRun(await openRun(session, await resolveRun(session, file('elf'))));
    const lines = readFileSync(file('txt'), 'utf8').trim().split('\n');
    const symbols = new Map(lines.map((line) => [Number.parseInt(line, 16), line.split(' ')[1]!]));
    return { run, names: run.functions.map(({ address }) => symbols.get(address)) };
  } finally {
    session.store.close();
  }
}

async function matches(oldName: string, newName: string, pinned: Names = [], forbidden: Names = []) {
  const [before, after] = [await load(oldName), await load(newName)];
  const indexes = (pairs: Names) => pairs.map(([a, b]): Pair => [before.names.indexOf(a), after.names.indexOf(b)]);
  const matching = matchFunctions(before.run, after.run, { pinned: indexes(pinned), forbidden: indexes(forbidden) });
  return matching.matches.map((match) => ({
    old: before.names[match.before],
    new: after.names[match.after],
    by: match.matchedBy,
  }));
}

const DISTINCT = ['say', 'wide_constant', 'negative_constant', 'lend', 'reprice', 'greet', 'genre', 'count_pages'];

describe.each(['match/clang', 'match/aarch64'])('gcc against %s', (other) => {
  test('the distinct functions are matched, and none wrongly', async () => {
    const found = await matches('match/gcc', other);
    expect(found.filter((match) => match.old !== match.new)).toEqual([]);
    expect(found.map((match) => match.old)).toEqual(expect.arrayContaining(DISTINCT));
  });

  test('swapping the sides gives the same pairs', async () => {
    const swapped = (await matches(other, 'match/gcc')).map((match) => ({ ...match, old: match.new, new: match.old }));
    expect(new Set(swapped)).toEqual(new Set(await matches('match/gcc', other)));
  });

  test('a forbidden pair stays apart', async () => {
    const found = await matches('match/gcc', other, [], [['lend', 'lend']]);
    expect(found.filter((match) => match.old === 'lend' || match.new === 'lend')).toEqual([]);
  });
});

test('a chain of twins is followed to its end', async () => {
  const links = (await matches('match/gcc', 'match/backwards')).filter((match) => match.old?.startsWith('link_'));
  expect(links.filter((match) => match.old === match.new)).toHaveLength(17);
});

test('unrelated programs share nothing by similarity', async () => {
  expect((await matches('match/aarch64', 'diff/pie-old')).filter(({ by }) => by === 'similarity')).toEqual([]);
});

test('a pin beats equal code, and a later pin of the same function', async () => {
  const found = await matches('match/gcc', 'match/gcc', [
    ['lend', 'greet'],
    ['lend', 'genre'],
  ]);
  expect(found.filter((match) => match.old === 'lend')).toEqual([{ old: 'lend', new: 'greet', by: 'user' }]);
});

test.each(['match/gcc', 'match/clang', 'match/aarch64'])('traits of %s are values, not encodings', async (name) => {
  const { run, names } = await load(name);
  const traitsOf = (symbol: string) => run.traits.of(names.indexOf(symbol));
  expect(traitsOf('wide_constant')).toContain(trait(TRAIT.number, 0x12345678));
  expect(traitsOf('wide_constant')).toContain(trait(TRAIT.argument, 0));
  expect(traitsOf('negative_constant')).toContain(trait(TRAIT.number, -77));
  expect(traitsOf('genre')).toContain(trait(TRAIT.tableText, textKey('poetry')));
});

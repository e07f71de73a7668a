import { expect, test } from 'vitest';
import { overlap } from '../../../src/diff/similar/overlap.js';
import { probes, signature } from '../../../src/diff/similar/signature.js';
import { candidatesQuery } from '../../../src/store/graph/signatures.js';
import { cliIn } from '../../support/cli.js';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryStore } from '../../support/temporary.js';

/** Each block has ten instructions. */
const blocksOf = (hashes: number[]) => ({
  hash: Uint32Array.from(hashes),
  instructionCount: Uint32Array.from(hashes, () => 10),
});

test.each([
  [[1, 2], [2, 1], 1],
  [[1, 2], [1, 3], 0.5],
  [[1], [1, 1, 1], 0.5],
  [[1], [2], 0],
])('%j and %j overlap by %d', (a, b, share) => {
  expect([overlap(blocksOf(a), blocksOf(b)), overlap(blocksOf(b), blocksOf(a))]).toEqual([share, share]);
});

test('a signature stays as stored databases have it, and is among the probes', () => {
  const blocks = blocksOf([...Array(40).keys(), 7, 7]);
  const owner = { hash: 1, instructionCount: 420, blocks: Uint32Array.from(blocks.hash.keys()) };
  expect(signature(owner, blocks)).toMatchInlineSnapshot(`
    [
      29,
      31,
      5,
    ]
  `);
  expect(probes(owner, blocks).slice(0, 3)).toEqual(signature(owner, blocks));
});

test('finds a function in stripped builds, exactly before a patch and nearly after it', async () => {
  const { database, folder } = temporaryDatabase();
  for (const name of ['bank', 'bank-old', 'bank-new', 'rtos']) {
    await database.analyze(fixturePath(`conflicts/${name}.elf`), { name });
  }
  const { stdout } = await cliIn(folder)('similar', 'bank', 'deposit', '--db', 'test.db', '--format', 'json');
  expect(JSON.parse(stdout)).toMatchObject([
    { run: 'bank-old', similarity: 1, exact: true },
    { run: 'bank-new', address: '0x8da', exact: false },
  ]);
  expect(await database.similar('bank', 'deposit', { threshold: 1 })).toHaveLength(1);
  await expect(database.similar('bank', 'deposit', { threshold: 0 })).rejects.toThrow('the threshold must be');
});

test('candidates are sought by key', () => {
  const { sql, parameters } = candidatesQuery([1, 2, 3], [10, 90]).compile();
  const plan = temporaryStore().connection.prepare<unknown[], { detail: string }>(`explain query plan ${sql}`);
  const steps = plan.all(parameters).map(({ detail }) => detail);
  expect(steps).toContain('SEARCH signatures USING PRIMARY KEY (run_id=? AND hash=?)');
  expect(steps).toContain('SEARCH f USING PRIMARY KEY (run_id=? AND address=?)');
});

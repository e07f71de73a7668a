import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatAddress } from '../../src/index.js';
import { formatCallGraph, formatDisassembly, formatFlowGraph } from '../../src/internal.js';
import { temporaryDatabase } from '../support/database.js';

/** Deeper than any stack, and enough for quadratic work to outlast the guard against hangs. */
const COUNT = Number(process.env.SCALE_COUNT ?? 30_000);
const BASE = 0x400000n;

/** The runs `old` and `new`, of x86-64 code in hex. */
async function analysed(builds: { old: string; new: string }) {
  const { folder, database, rows } = temporaryDatabase();
  for (const [name, code] of Object.entries(builds)) {
    writeFileSync(join(folder, name), Buffer.from(code, 'hex'));
    await database.analyze(join(folder, name), { arch: 'x86-64', base: BASE });
  }
  return { folder, database, rows };
}

function countLines(lines: Iterable<string>, part: string): number {
  return [...lines].filter((line) => line.includes(part)).length;
}

test('a deep call chain passes through queries, diff, conflicts and export', async () => {
  // push rbx; call the next; pop rbx; ret
  const chain = '53e8020000005bc3'.repeat(COUNT);
  const { database, rows } = await analysed({ old: `${chain}c3`, new: `${chain}31c0c3` });
  const [first, last] = [BASE, BASE + 8n * BigInt(COUNT)].map((address) => `(:Function {address: ${address}})`);
  expect(await rows(`MATCH ${first}-[:CALLS*]->(g) RETURN count(DISTINCT g)`)).toEqual([[COUNT]]);
  expect(await rows(`MATCH p = shortestPath(${first}-[:CALLS*]->${last}) RETURN length(p)`)).toEqual([[COUNT]]);
  expect(await rows('recursion')).toEqual([]);
  expect((await database.diff('old', 'new')).counts).toMatchObject({ unchanged: COUNT });
  expect((await database.conflicts()).locations).toEqual([]);
  expect(countLines(formatCallGraph(await database.callGraph('new', { from: BASE })), ' -> ')).toBe(COUNT);
});

test('recursion is found in a long ring, and not in the chain that leads to it', async () => {
  const back = Buffer.alloc(4);
  back.writeInt32LE(-(4 * COUNT + 8));
  // The last function calls the middle one, unless the zero flag is set.
  const { rows } = await analysed({
    old: 'c3',
    new: `${'53e8020000005bc3'.repeat(COUNT)}537405e8${back.toString('hex')}5bc3`,
  });
  const found = await rows('recursion');
  expect([found.length, found[0]![1]]).toEqual([COUNT / 2 + 1, formatAddress(BASE + 4n * BigInt(COUNT))]);
});

test('a huge function passes through show, queries, diff, conflicts and export', async () => {
  // push rbx; mov ebx, 1; then: inc ebx; jne the previous inc. The new one has a dec in the middle.
  const half = 'ffc375f8'.repeat(COUNT / 2);
  const around = (middle: string) => `53bb01000000ffc375fc${half}${middle}${half}5bc3`;
  const { folder, database, rows } = await analysed({ old: around('ffc375f8'), new: around('ffcb75f8') });
  const listing = await database.disassemble('new', BASE);
  expect(countLines(formatDisassembly(listing, 'table'), 'jne')).toBe(COUNT + 2);
  expect(countLines(formatFlowGraph(listing), 'jne')).toBe(COUNT + 2);
  const reached = await rows(`MATCH (:Block {address: ${BASE}})-[:FLOWS*]->(b) RETURN count(DISTINCT b)`);
  expect(reached).toEqual([[COUNT + 3]]);
  const { rows: aligned } = await database.diffFunction('old', 'new', BASE);
  expect(aligned.filter((row) => row.new?.mnemonic === 'dec')).toMatchObject([{ status: 'changed' }]);
  expect((await database.conflicts()).locations).toEqual([]);
  expect(await database.exportCsv('new', join(folder, 'graph'))).toContain(join(folder, 'graph', 'Block.csv'));
});

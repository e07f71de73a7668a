import { expect, test } from 'vitest';
import type { Database, Diff } from '../../src/index.js';
import { cliIn } from '../support/cli.js';
import { temporaryFolder } from '../support/temporary.js';
import { addressesIn, patchDatabase, patchFile } from './patch-fixtures.js';

const [OLD, NEW] = [addressesIn('x64-old'), addressesIn('x64-new')];

async function labels(database: Database, run: string, address: bigint) {
  const { name, comment } = await database.disassemble(run, address);
  return [name, comment];
}

function partnerOf({ functions }: Diff, address: bigint) {
  return functions.find((row) => row.old?.address === address)?.new?.address;
}

test('annotations show in queries, reach another analysis of the bytes, and can be undone', async () => {
  const database = await patchDatabase();
  await database.rename('v1', OLD.fail!, "it's; --");
  await database.comment('v1', "it's; --", 'reports');
  const { rows } = await database.query("USE v1 MATCH (f:Function {comment: 'reports'}) RETURN f.name");
  expect([...rows]).toEqual([["it's; --"]]);
  await database.analyze(patchFile('x64-old'), { name: 'moved', base: 0x100000n });
  expect(await labels(database, 'moved', 0x100000n + OLD.fail!)).toEqual(["it's; --", 'reports']);
  await database.rename('moved', "it's; --", null);
  expect(await labels(database, 'v1', OLD.fail!)).toEqual([`sub_${OLD.fail!.toString(16)}`, 'reports']);
  await expect(database.rename('v1', OLD.fail!, null)).rejects.toThrow('nothing to undo');
});

test.each([
  [OLD.fail!, ' ', 'blank'],
  [OLD.fail!, '0x40', 'read as an address'],
  ['puts', 'say', 'is an import'],
])('renaming %s to "%s" is refused', async (target, name, message) => {
  await expect((await patchDatabase()).rename('v1', target, name)).rejects.toThrow(message);
});

test("a port spares the user's own, and is no evidence afterwards", async () => {
  const database = await patchDatabase();
  await database.analyze(patchFile('x64-symbols'), { name: 'full' });
  await database.comment('full', 'edit_check', 'overflows');
  await database.rename('v2', NEW.fail!, 'mine');
  const matchers = async () => (await database.diff('full', 'v2', { all: true })).functions.map((row) => row.matchedBy);
  const unported = await matchers();
  expect((await database.diff('full', 'v2', { port: true })).ported).toMatchObject({ comments: 1, kept: 1 });
  expect(await labels(database, 'v2', NEW.edit_check!)).toEqual(['edit_check', 'overflows']);
  expect(await labels(database, 'v2', NEW.fail!)).toEqual(['mine', null]);
  expect(await matchers()).toEqual(unported);
  await database.diff('full', 'v2', { port: true, forbid: [{ old: 'edit_check', new: 'edit_check' }] });
  expect(await labels(database, 'v2', NEW.edit_check!)).toEqual([`sub_${NEW.edit_check!.toString(16)}`, null]);
});

test('a pin outlasts a new diff and a swap of sides, until it is forgotten', async () => {
  const database = await patchDatabase();
  const pair = { old: OLD.edit_limit!, new: NEW.newcomer! };
  await database.diff('v1', 'v2', { pin: [pair] });
  expect(partnerOf(await database.diff('v1', 'v2'), pair.old)).toBe(pair.new);
  expect(partnerOf(await database.diff('v2', 'v1'), pair.new)).toBe(pair.old);
  await expect(database.diff('v1', 'v2', { pin: [{ ...pair, new: NEW.fail! }] })).rejects.toThrow('--forget');
  expect(partnerOf(await database.diff('v1', 'v2', { forget: [pair] }), pair.old)).toBe(NEW.edit_limit);
});

test('history follows a function in both directions', async () => {
  const database = await patchDatabase();
  await database.analyze(patchFile('x64-symbols'), { name: 'full' });
  await database.rename('v2', NEW.newcomer!, 'newcomer');
  const statuses = async (name: string, runs?: string[]) =>
    (await database.history(name, { runs })).map(({ status }) => status);
  expect(await statuses('edit_limit', ['v1', 'full', 'v2'])).toEqual(['first', 'unchanged', 'changed']);
  expect(await statuses('newcomer')).toEqual(['absent', 'added', 'removed']);
  await expect(statuses('nobody')).rejects.toThrow('no function "nobody"');
});

test('removing an annotated run takes --force, and then leaves nothing', async () => {
  const run = cliIn(temporaryFolder());
  expect((await run('rename', patchFile('x64-symbols'), 'fail', 'complain')).stdout).toContain('complain');
  expect(await run('rm', 'x64-symbols.elf')).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect((await run('rm', 'x64-symbols.elf', '--force')).status).toBe(0);
  expect((await run('sql', 'select count(*) as n from annotations', '--format', 'jsonl')).stdout.trim()).toBe(
    '{"n":0}',
  );
});

import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { builtCli, cliIn } from '../support/cli.js';
import { temporaryFolder } from '../support/temporary.js';

const FIXTURES = { lib: 'library-gnu.elf', program: 'program.elf', kernel: 'kernel.elf' };

/** A folder that holds the fixtures under their short names. */
function workspace(environment: NodeJS.ProcessEnv = {}) {
  const folder = temporaryFolder();
  for (const [name, file] of Object.entries(FIXTURES)) {
    copyFileSync(new URL(`../fixtures/load/${file}`, import.meta.url), join(folder, name));
  }
  const bingraph = cliIn(folder, environment);
  const json = async (...args: string[]) => JSON.parse((await bingraph(...args, '--format', 'json')).stdout);
  const names = async (): Promise<string[]> => (await json('runs')).map((run: { name: string }) => run.name);
  return { folder, bingraph, json, names };
}

describe('analyze', () => {
  test('reuses a run, numbers a taken name, and honours a second name', async () => {
    const { bingraph, json } = workspace();
    expect((await bingraph('analyze', 'lib')).stdout).toMatch(
      /^lib: elf x86-64, \d+ functions, \d+ blocks, \d+ instructions\n$/,
    );
    expect((await bingraph('analyze', 'lib')).stdout).toMatch(/^lib: .*already analysed/);
    expect((await bingraph('analyze', 'program', '--name', 'lib')).stdout).toMatch(/^lib@2: /);
    expect((await bingraph('analyze', 'lib', '--name', 'ünï cöde')).stdout).toMatch(
      /^ünï cöde: .*the same bytes as lib/,
    );
    expect((await json('show', 'ünï cöde', 'greet')).run).toBe('lib');
    expect(await json('runs')).toMatchObject([{ name: 'lib@2' }, { name: 'lib', aliases: ['ünï cöde'] }]);
  });

  test('makes another run for another base, which is kept with it', async () => {
    const { bingraph, json } = workspace();
    await bingraph('analyze', 'lib');
    await bingraph('analyze', 'lib', '--base', '0x7f0000000000');
    const [linked, moved] = [await json('show', 'lib', 'greet'), await json('show', 'lib@2', 'greet')];
    expect(BigInt(moved.address) - BigInt(linked.address)).toBe(0x7f0000000000n);
    expect((await bingraph('show', 'lib@2', 'greet')).stdout).toMatch(/call +puts/);
  });

  test('searches folders by content, follows no links, and goes on past a bad file', async () => {
    const { folder, bingraph, names } = workspace();
    mkdirSync(join(folder, 'a folder'));
    writeFileSync(join(folder, 'a folder', 'cut'), '\x7fELF');
    writeFileSync(join(folder, 'notes.txt'), 'not a binary');
    symlinkSync(folder, join(folder, 'loop'));
    expect(await bingraph('analyze', '.')).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^(warning: kernel: .*\n)+1 of 4 files failed:\nerror: a folder.cut: .*\n$/),
    });
    expect(await names()).toEqual(['kernel', 'lib', 'program']);
  });

  test('works from several processes at once on a new database', async () => {
    const { folder, names } = workspace();
    const analyze = (file: string) =>
      promisify(execFile)(process.execPath, [builtCli(), 'analyze', file, '--db', 'bingraph.db'], { cwd: folder });
    await Promise.all(['lib', 'lib', 'program', 'kernel'].map(analyze));
    expect((await names()).sort()).toEqual(['kernel', 'lib', 'program']);
  });

  test.each([
    [['--db', 'given.db', 'analyze', 'lib'], 'given.db'],
    [['analyze', 'lib', '--db', 'given.db'], 'given.db'],
    [['analyze', 'lib'], 'environment.db'],
  ])('%j writes %s', async (args, file) => {
    const { folder, bingraph } = workspace({ BINGRAPH_DB: 'environment.db' });
    await bingraph(...args);
    expect(['given.db', 'environment.db', 'bingraph.db'].filter((db) => existsSync(join(folder, db)))).toEqual([file]);
  });
});

describe('a stored run', () => {
  test('is shown after its file has gone, until it is removed', async () => {
    const { folder, bingraph, names } = workspace();
    expect((await bingraph('lib')).stdout).toMatch(/^lib: elf x86-64\n.*functions +\d+, of which \d+ imported/s);
    rmSync(join(folder, 'lib'));
    expect((await bingraph('show', 'lib', 'greet')).stdout).toMatch(
      /^greet:\n.*; "hello"\n.*call +puts +; puts\("hello"\)\n/ms,
    );
    expect((await bingraph('show', 'lib', 'puts', '--uses')).stdout).toMatch(/call +0x\w+ +greet\n/);
    expect((await bingraph('show', 'lib', 'counter')).stdout).toMatch(/variable +counter, /);
    expect(await bingraph('rm', 'lib')).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(await names()).toEqual([]);
  });

  test('at a high address is shown by that address', async () => {
    const { bingraph, json } = workspace();
    await bingraph('analyze', 'kernel');
    const [{ entry }] = await json('runs');
    expect(entry).toMatch(/^0xffffffff8/);
    expect((await json('show', 'kernel', entry)).blocks[0].instructions[0].address).toBe(entry);
  });

  test.each([
    [{ FORCE_COLOR: '1', NO_COLOR: '' }, true],
    [{ FORCE_COLOR: '1', NO_COLOR: '1' }, false],
    [{}, false],
  ])('with %j is coloured: %s', async (environment, coloured) => {
    const { stdout } = await workspace(environment).bingraph('show', 'lib', 'greet');
    expect([stdout.includes('puts'), stdout.includes('\x1b')]).toEqual([true, coloured]);
  });

  test('is shown without complaint to a reader that has gone', async () => {
    const { folder } = workspace();
    const child = spawn(process.execPath, [builtCli(), 'show', './lib', 'greet', '--db', 'test.db'], { cwd: folder });
    child.stdout.destroy();
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect([status, stderr.join('')]).toEqual([0, '']);
  });
});

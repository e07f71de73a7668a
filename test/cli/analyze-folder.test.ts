import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliIn, processIn } from '../support/cli.js';
import { contents } from '../support/contents.js';
import { folderWithFirmware } from '../support/firmware.js';
import { temporaryStore } from '../support/temporary.js';

const NAMES = ['copy', 'bin/shop', 'tally', 'bank', 'sbin/shop'];

const namesIn = (stdout: string, note = '') =>
  [...stdout.matchAll(new RegExp(`^(.*?): .*${note}`, 'gm'))].map(([, name]) => name);

test('any number of jobs gives the same runs, and the bad files are listed last', async () => {
  const folder = folderWithFirmware();
  const analyze = (jobs: string) => cliIn(folder)('analyze', 'firmware', '--jobs', jobs, '--db', `${jobs}.db`);
  const [one, three] = [await analyze('1'), await analyze('3')];
  expect(three).toEqual(one);
  expect(one.status).toBe(0);
  expect(one.stderr).toMatch(/1 of 6 files failed:\nerror: firmware.bin.cut: .*\n$/);
  expect(namesIn(one.stdout)).toEqual(NAMES);
  expect(namesIn(one.stdout, 'the same bytes as copy')).toEqual(['bank']);
  expect(contents(temporaryStore(join(folder, '3.db')))).toEqual(contents(temporaryStore(join(folder, '1.db'))));
});

test('a process that dies costs only its file, and the next command does only that one', async () => {
  const folder = folderWithFirmware();
  const script = join(folder, 'die.cjs');
  writeFileSync(
    script,
    `process.on('newListener', function once(event) {
    if (event !== 'message') return;
    process.off('newListener', once).on('message', ({ path }) => path.endsWith('tally') && process.kill(process.pid, 'SIGKILL'));
  });`,
  );
  const first = processIn(folder, { NODE_OPTIONS: `--require "${script}"` })('analyze', 'firmware');
  expect(first.stderr).toMatch(/error: firmware.lib.tally: its process ended with SIGKILL/);
  const stored = NAMES.filter((name) => name !== 'tally');
  expect(namesIn(first.stdout)).toEqual(stored);
  const { stdout } = await cliIn(folder)('analyze', 'firmware');
  expect(namesIn(stdout)).toEqual(NAMES);
  expect(namesIn(stdout, '\\)')).toEqual(stored);
});

test('named files of one name are numbered in their order', async () => {
  const { stdout } = await cliIn(folderWithFirmware())('analyze', 'firmware/sbin/shop', 'firmware/bin/shop');
  expect(namesIn(stdout)).toEqual(['shop', 'shop@2']);
});

test.each([
  [['firmware/lib', 'firmware/bin/cut'], /1 of 2 files failed/],
  [['firmware/bin', '--arch', 'z80'], /3 of 3 files failed/],
  [['firmware', '--jobs', '0'], /^error: the number of jobs must be 1 or more/],
])('%j ends with status 2', async (args, stderr) => {
  expect(await cliIn(folderWithFirmware())('analyze', ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(stderr),
  });
});

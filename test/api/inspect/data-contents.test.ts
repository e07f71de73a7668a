import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliIn } from '../../support/cli.js';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryFolder } from '../../support/temporary.js';

const LIBRARY = fixturePath('facts/bin/library.bin');

const show = async (file: string, ...args: string[]) => (await cliIn(temporaryFolder())('show', file, ...args)).stdout;

test('a callback is used by its table', async () => {
  expect(await show(LIBRARY, 'shared', '--uses')).toMatch(/pointer +0x\w+ +shared_table\n/s);
});

test('a table prints what it points at', async () => {
  const lines = await show(fixturePath('facts/bin/classes-symbols.bin'), '_ZL7options+8');
  expect(lines.match(/→ .*/g)).toEqual([
    '→ on_help(int)',
    '→ "--list"',
    '→ on_list(int)',
    '→ "--other"',
    '→ only_pointed_at',
  ]);
});

test.each([
  ['verbosity', /0x\w+ {2}03 00 00 00 +\.\.\.\.\n/],
  ['scratch', /zero when the binary is loaded/],
  ['open_file64', /^; open_file at/],
])('%s is shown', async (name, expected) => {
  expect(await show(LIBRARY, name)).toMatch(expected);
});

test('the export has bytes, aliases and pointers', async () => {
  const { database, folder } = temporaryDatabase();
  await database.exportCsv(LIBRARY, join(folder, 'out'), { instructions: false });
  const lines = (name: string) =>
    readFileSync(join(folder, 'out', `${name}.csv`), 'utf8')
      .trim()
      .split('\n');
  expect(lines('Data').find((line) => line.includes('"level"'))).toMatch(/"verbosity",true,.*"03000000"/);
  expect(lines('Data-POINTS_TO-Function')).toHaveLength(1 + 3);
});

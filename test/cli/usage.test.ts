import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliIn, processIn } from '../support/cli.js';
import { temporaryFolder } from '../support/temporary.js';

const manifest = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

const ELF_START = '\x7fELF\x02\x01\x01';
const BAD_FILES = { empty: '', text: 'just some notes\n', truncated: ELF_START };

test('--version prints the version of the package', () => {
  expect(processIn(temporaryFolder())('--version')).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: '' });
});

test('the help of every command has examples, and names --db', async () => {
  const bingraph = cliIn(temporaryFolder());
  const listed = /\nCommands:\n(.*?)\n\n/s.exec((await bingraph('--help')).stdout)![1]!;
  const commands = [...listed.matchAll(/^ {2}(\w+)/gm)].map((match) => match[1]!).filter((name) => name !== 'help');
  expect(commands).toEqual(expect.arrayContaining(['analyze', 'runs', 'rm', 'show']));
  for (const command of commands) {
    expect((await bingraph(command, '--help')).stdout).toMatch(
      new RegExp(`--db.*Examples:\n.*bingraph ${command}`, 's'),
    );
  }
});

test.each([
  ['analyze missing', 'missing does not exist'],
  ['analyze empty', 'empty: the file is empty'],
  ['analyze text', 'text: the file is not a binary'],
  ['analyze truncated', 'truncated: truncated or damaged'],
  ['analyze folder', 'holds no binaries'],
  ['analyze /dev/null', 'not a regular file'],
  ['analyze text empty --name one', 'a name is for one run'],
  ['analyze text --name=', 'blank name'],
  ['analyze text --base 12g', 'in hex'],
  ['analyze \x1b[2J', '\\x1b[2J does not exist'],
  ['analyze', 'missing required argument'],
  ['runs --db text', 'not a bingraph database'],
  ['runs --format xml', 'Allowed choices'],
  ['conflicts --fail-on race,rows', 'Allowed choices are race, possible.'],
  ['rm ls', 'there is no run "ls"'],
  ['show ls main', 'there is no run or file "ls"'],
  ['analyse text', 'did you mean "analyze"?'],
  ['qeury callers --param name=main', 'did you mean "query"?'],
  ['ls --bd x', 'unknown option \'--bd\'; did you mean "--db"?'],
  ['merge one.db two.db --db three.db', 'both --db three.db and one.db'],
  ['ls', 'bingraph analyze PATH'],
])('%j is one message and status 2, and changes nothing', async (line, message) => {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(BAD_FILES)) writeFileSync(join(folder, name), content, 'latin1');
  mkdirSync(join(folder, 'folder'));
  const before = readdirSync(folder);
  const outcome = await cliIn(folder)(...line.split(' '));
  expect(outcome).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(/^error: .*\n$/) });
  expect(outcome.stderr).toContain(message);
  expect(readdirSync(folder)).toEqual(before);
});

test.each([
  [[], 'No runs yet. Add one: bingraph analyze PATH\n'],
  [['runs', '--format', 'json'], '[]\n'],
])('%j works without a database, and creates none', async (args, stdout) => {
  const folder = temporaryFolder();
  expect(await cliIn(folder)(...args)).toEqual({ status: 0, stdout, stderr: '' });
  expect(readdirSync(folder)).toEqual([]);
});

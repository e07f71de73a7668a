import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ENTER, TAB, uiOn } from '../cli/ui/driver.js';
import { cliIn } from '../support/cli.js';
import { temporaryDatabase } from '../support/database.js';
import { temporaryFolder } from '../support/temporary.js';
import { buildPath } from './subjects.js';

const BINARY = buildPath('x86-64-O2');
const FAULTY = 'null_must_malloc_faulty';

test('the command prints, fails on request, and replays a saved path', async () => {
  const cli = cliIn(temporaryFolder());
  const found = await cli('check', BINARY, '--function', FAULTY, '--fail-on', 'must', '--save-paths', 'paths');
  expect(found).toMatchObject({ status: 1, stderr: '' });
  expect(found.stdout).toMatch(/^null \(must\) at 0x\w+ in null_must_malloc_faulty: writes through a null pointer\n/);
  expect(found.stdout).toMatch(/malloc 0x\w+ \(fails\)[\s\S]*1 fault found; explored fully/);
  const saved = /saved +(.*)/.exec(found.stdout)![1]!;
  const replayed = JSON.parse(
    (await cli('check', BINARY, '--function', FAULTY, '--follow', saved, '--format', 'json')).stdout,
  );
  expect(replayed).toMatchObject({ followed: { taken: 3, steps: 3 }, findings: [{ check: 'null', mode: 'must' }] });
  const sarif = JSON.parse(
    (await cli('check', BINARY, '--function', 'reach_call', '--reach', 'target', '--format', 'sarif')).stdout,
  );
  expect(sarif.runs[0].results).toMatchObject([{ ruleId: 'reach', level: 'note' }]);
  expect(await cli('check', BINARY, '--function', FAULTY, '--fail-on', 'reachable')).toMatchObject({ status: 2 });
}, 60_000);

test('findings are stored once, and come back as they were found', async () => {
  const { database, rows } = temporaryDatabase();
  await database.check(BINARY, 'reach_list', { reach: 'target' });
  const { run, entry, findings } = await database.check(BINARY, 'reach_list', { reach: 'target' });
  expect(await database.findings(run)).toEqual([{ ...findings[0], entry }]);
  expect(await rows('findings')).toEqual([
    [
      'reach_list',
      'reach',
      'must',
      expect.any(String),
      'target is reachable',
      expect.stringContaining('[arg0+0x8]:4 = '),
    ],
  ]);
  database.removeRun(run);
  expect([...(await database.sql('select * from findings'))[0]!.rows]).toEqual([]);
});

test('bad targets and path files are refused with their cause', async () => {
  const { database, folder } = temporaryDatabase();
  const { savedPaths, entry } = await database.check(BINARY, FAULTY, { savePaths: folder });
  const saved = readFileSync(savedPaths[0]!, 'utf8');
  const following = (text: string, start = FAULTY) => {
    writeFileSync(join(folder, 'edited.yaml'), text);
    return database.check(BINARY, start, { follow: join(folder, 'edited.yaml') });
  };
  await expect(following(saved, 'twice')).rejects.toThrow('give one that starts at twice');
  await expect(following(saved.replace(/sha256: ./, 'sha256: x'))).rejects.toThrow('other bytes');
  await expect(following(saved.replace('fails', 'fail'))).rejects.toThrow(/edited.yaml:6: .*did you mean "fails"/);
  await expect(following('path: []')).rejects.toThrow('is empty');
  await expect(database.check(BINARY, FAULTY, { reach: entry.address + 2n })).rejects.toThrow(
    'no instruction starts at',
  );
  await expect(database.check(BINARY, 'malloc')).rejects.toThrow('is imported');
});

test('the terminal UI shows a finding, and opens a step of its path', async () => {
  const { database, press } = await uiOn(['check/bin/x86-64-O2.bin']);
  await database.check(BINARY, 'null_must_callee_faulty');
  expect(await press('7')).toMatch(/›null +must[\s\S]*Given arg0 = 0x0[\s\S]* {3}find/);
  expect(await press(TAB, 'j', ENTER)).toContain('╭─ find ─');
});

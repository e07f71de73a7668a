import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { enforceLimits } from '../../cli/time-limit.js';
import { builtCli, processIn } from '../support/cli.js';
import { temporaryFolder } from '../support/temporary.js';

const NUMBERS = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)';
const ENDLESS = `${NUMBERS} SELECT count(*) FROM n`;

function start(...args: string[]) {
  return spawn(process.execPath, [builtCli(), '--db', `${temporaryFolder()}/test.db`, 'sql', ...args]);
}

test('--timeout stops SQLite in mid-statement', () => {
  const outcome = processIn(temporaryFolder())('sql', ENDLESS, '--timeout', '0.5');
  expect(outcome).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining('timed out after 0.5 s') });
});

test('a query within its limit keeps its output and status', () => {
  const outcome = processIn(temporaryFolder())(
    'sql',
    'SELECT 1 AS a',
    '--timeout',
    '50',
    '--format',
    'csv',
    '--fail-on',
    'rows',
  );
  expect(outcome).toEqual({ status: 1, stdout: 'a\n1\n', stderr: '' });
});

test.each([[[]], [['--timeout', '50']]])('Ctrl-C ends the command by its signal, with %j', async (limit) => {
  const child = start(`SELECT zeroblob(40000); ${ENDLESS}`, '--format', 'csv', ...limit);
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
});

test('an endless result streams, until its reader leaves', async () => {
  const child = start(`${NUMBERS} SELECT i FROM n`, '--format', 'csv');
  expect(String(await once(child.stdout, 'data'))).toMatch(/^i\n/);
  child.stdout.destroy();
  expect(await once(child, 'close')).toEqual([0, null]);
});

test('an AbortSignal stops a child', async () => {
  const child = start(ENDLESS);
  const controller = new AbortController();
  const reasons: string[] = [];
  enforceLimits(child, { signal: controller.signal }, (why) => reasons.push(why));
  controller.abort();
  expect([await once(child, 'close'), reasons]).toEqual([[null, 'SIGKILL'], ['the query was cancelled']]);
});

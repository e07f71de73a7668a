import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { type JobData, locateJob, locateResult } from '../../../src/batch/queue/job.js';
import { temporaryFolder } from '../../support/temporary.js';

function sharedFolder() {
  const outer = temporaryFolder();
  const job: JobData = { folder: join(outer, 'shared'), results: '.bingraph-queue-b0', file: '..ls', name: 'ls' };
  mkdirSync(join(job.folder, job.results), { recursive: true });
  for (const file of ['outside', 'shared/..ls']) writeFileSync(join(outer, file), '');
  symlinkSync(outer, join(job.folder, 'link'));
  symlinkSync(outer, join(job.folder, '.bingraph-queue-b1'));
  return { outer, job };
}

test("a worker's own path for the folder wins over the coordinator's", () => {
  const { outer, job } = sharedFolder();
  const expected = { path: join(job.folder, '..ls'), results: join(job.folder, job.results) };
  expect(locateJob(job)).toEqual(expected);
  expect(locateJob({ ...job, folder: outer }, job.folder)).toEqual(expected);
});

test.each<[string, (outer: string) => Partial<JobData>]>([
  ['a way up', () => ({ file: '../outside' })],
  ['an absolute path', (outer) => ({ file: join(outer, 'outside') })],
  ['a link that leads out', () => ({ file: 'link/outside' })],
  ['a folder that is not shared', (outer) => ({ folder: outer, file: 'outside' })],
  ['results elsewhere', () => ({ results: '..' })],
  ['results behind a link', () => ({ results: '.bingraph-queue-b1' })],
  ['no file', () => ({ file: undefined })],
])('a job with %s is refused', (_, change) => {
  const { outer, job } = sharedFolder();
  expect(() => locateJob({ ...job, ...change(outer) })).toThrow('a worker refused it');
});

test('a result outside the folder of results is ignored', () => {
  const { job } = sharedFolder();
  writeFileSync(join(job.folder, 'a.db'), '');
  expect(locateResult(join(job.folder, job.results), '../a.db')).toBeUndefined();
});

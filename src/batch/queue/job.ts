import { lstatSync, realpathSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { BingraphError } from '../../base/errors.js';

export const RESULTS_PREFIX = '.bingraph-queue-';

const RESULTS_NAME = /^\.bingraph-queue-[0-9a-f]+$/;
const DATABASE_NAME = /^[0-9a-f-]+\.db$/;

/** A job's data, besides the options of its work. Its result is the name of a database file in `results`. */
export interface JobData {
  /** The shared folder, where the coordinator has it. */
  readonly folder: string;
  /** The name of a folder in it, which the coordinator has made. */
  readonly results: string;
  /** Below the shared folder, with `/` between its parts. */
  readonly file: string;
  readonly name: string;
}

/**
 * Where a job's file and results are on this machine. Anyone who can reach Redis can send a job, so a folder counts
 * as shared only if it holds the coordinator's own folder, and nothing outside it is read or written.
 */
export function locateJob(job: JobData, folder = job.folder): { path: string; results: string } {
  const refuse = (why: string) => new BingraphError(`${job.file}: a worker refused it, since ${why}`);
  if ([folder, job.file, job.results].some((part) => typeof part !== 'string'))
    throw refuse('it is no job of bingraph');
  const root = realPath(folder);
  const results = root && RESULTS_NAME.test(job.results) && join(root, job.results);
  if (!root || !results || realPath(results) !== results || !lstatSync(results).isDirectory()) {
    throw refuse(`${folder} is not the shared folder there; give that worker the folder's path`);
  }
  const path = isAbsolute(job.file) ? undefined : realPath(join(root, job.file));
  const inside = path && relative(root, path);
  if (!path || !inside || isAbsolute(inside) || inside.split(sep)[0] === '..') {
    throw refuse('it is no file inside the shared folder');
  }
  return { path, results };
}

/** The same caution for what a worker sends back. */
export function locateResult(results: string, name: unknown): string | undefined {
  if (typeof name !== 'string' || !DATABASE_NAME.test(name)) return undefined;
  const path = join(results, name);
  return realPath(path) === path ? path : undefined;
}

function realPath(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

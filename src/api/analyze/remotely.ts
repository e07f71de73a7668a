import { createHash } from 'node:crypto';
import { mkdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, relative, resolve, sep } from 'node:path';
import { BingraphError } from '../../base/errors.js';
import { isFolder } from '../../batch/find-binaries.js';
import type { Failure } from '../../batch/pool.js';
import { Dispatcher } from '../../batch/queue/dispatcher.js';
import { type JobData, locateResult, RESULTS_PREFIX } from '../../batch/queue/job.js';
import { Redis } from '../../batch/queue/redis.js';
import { Slots } from '../../batch/slots.js';
import { mergeDatabase } from '../../store/merge/merge.js';
import { relocateRun } from '../../store/runs/names.js';
import { readWarnings } from '../../store/runs/runs.js';
import type { Session } from '../session.js';
import type { AnalyzeAllOptions, Candidate } from './all.js';
import { type Analysis, type AnalyzeOptions, analyze, describeAnalysis } from './analyze.js';
import type { Analyzer } from './batch.js';
import { reuseAnalysis } from './file.js';

/** These name files or cores of this machine, which a worker does not have. */
const LOCAL_OPTIONS = {
  config: '--config',
  debugFile: '--debug-file',
  withLibraries: '--with-libraries',
  libraryPath: '--library-path',
  sysroot: '--sysroot',
  preload: '--preload',
  jobs: '--jobs',
} satisfies Partial<Record<keyof AnalyzeAllOptions, string>>;

const DIGEST_LENGTH = 24;

/** Has workers analyse what is not stored yet, and merges each result as it comes. */
export async function onWorkers(
  session: Session,
  paths: readonly string[],
  options: AnalyzeAllOptions & { readonly queue: string },
): Promise<Analyzer> {
  const root = checkRequest(paths, options);
  const redis = new Redis(options.queue);
  const dispatcher = new Dispatcher(redis, await redis.openQueue(), session.log);
  const { base, arch, search, conflicts } = options;
  // The same for the same database, so that after an interruption the same jobs and their results are found again.
  const results = RESULTS_PREFIX + digest([hostname(), session.store.path]);
  const common = { folder: realpathSync(root), results, base: base?.toString(), arch, search, conflicts };
  const resultsPath = join(common.folder, results);
  const oneAtATime = new Slots(1);
  return {
    async analyze(candidate) {
      const { path, name } = candidate;
      const stored = await oneAtATime.use(() => ifStored(session, path, { base, arch, search, conflicts, name }));
      if (stored) return stored;
      makeFolder(resultsPath);
      const job: JobData = { ...common, name, file: relative(root, path).split(sep).join('/') };
      const ending = await dispatcher.run(digest([job, statSync(path, { throwIfNoEntry: false })?.ctimeMs]), job);
      if ('result' in ending) return mergeResult(session, candidate, locateResult(resultsPath, ending.result));
      return {
        fault: 'file',
        message: ending.failure.includes(job.file) ? ending.failure : `${path}: ${ending.failure}`,
      };
    },
    async close(finished) {
      await dispatcher.close();
      if (finished) rmSync(resultsPath, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}

function checkRequest(paths: readonly string[], options: AnalyzeAllOptions): string {
  if (paths.length !== 1 || !isFolder(paths[0]!)) {
    throw new BingraphError('--queue takes one folder, which the workers see too; give that folder alone');
  }
  const local = Object.entries(LOCAL_OPTIONS).find(([key]) => options[key as keyof AnalyzeAllOptions] !== undefined);
  if (local) throw new BingraphError(`${local[1]} cannot go with --queue; leave one of them out`);
  return paths[0]!;
}

async function ifStored(
  session: Session,
  path: string,
  options: AnalyzeOptions,
): Promise<Analysis | Failure | undefined> {
  try {
    const stored = await reuseAnalysis({ ...session, log: () => {} }, path, options);
    return stored && (await analyze(session, path, options));
  } catch (error) {
    if (error instanceof BingraphError) return { fault: 'file', message: error.message };
    throw error;
  }
}

function mergeResult(session: Session, { path }: Candidate, database: string | undefined): Analysis | Failure {
  const { store, log } = session;
  const [merged] = database === undefined ? [] : mergeDatabase(store, database).runs;
  if (!merged) return { fault: 'file', message: `${path}: its worker left no result here; run the command again` };
  rmSync(database!);
  const { name, added } = merged;
  const run = added ? relocateRun(store, merged.run, resolve(path)) : merged.run;
  for (const warning of readWarnings(store, run)) log({ ...warning, message: `${path}: ${warning.message}` });
  return describeAnalysis(session, { run, name, reused: !added });
}

function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (cause) {
    throw new BingraphError(`cannot make ${path} for the workers' results; make the shared folder writable`, { cause });
  }
}

/** Starts with a letter, since BullMQ refuses a job id that reads as an integer. */
function digest(value: unknown): string {
  return `b${createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, DIGEST_LENGTH)}`;
}

import { createHash } from 'node:crypto';
import { mkdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, relative, sep } from 'node:path';
import type { Log } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import type { Candidate } from '../candidates.js';
import type { Failure } from '../failure.js';
import type { Runner } from '../in-order.js';
import { Slots } from '../slots.js';
import { Dispatcher } from './dispatcher.js';
import { type JobData, locateResult, RESULTS_PREFIX } from './job.js';
import { Redis } from './redis.js';

const DIGEST_LENGTH = 24;

interface Request<Result> {
  /** A `redis://` URL. */
  readonly queue: string;
  /** The folder that the workers see too. */
  readonly root: string;
  /** The path of the database that the results are for. */
  readonly destination: string;
  /** Goes into every job's data. */
  readonly options: object;
  /** The answer for a file that needs no worker. It is asked for one file at a time. */
  known(candidate: Candidate): Promise<Result | Failure | undefined>;
  /** Takes in the database that a worker wrote. Gives nothing if that holds no result. */
  collect(candidate: Candidate, database: string): Result | undefined;
}

/** Makes a job of each file, and collects its result from a folder of its own in the shared one. */
export async function coordinate<Result extends object>(request: Request<Result>, log: Log): Promise<Runner<Result>> {
  const { root } = request;
  const redis = new Redis(request.queue);
  const dispatcher = new Dispatcher(redis, await redis.openQueue(), log);
  // The same for the same database, so that after an interruption the same jobs and their results are found again.
  const results = RESULTS_PREFIX + digest([hostname(), request.destination]);
  const common = { folder: realpathSync(root), results, ...request.options };
  const resultsPath = join(common.folder, results);
  const oneAtATime = new Slots(1);
  return {
    async run(candidate) {
      const { path, name } = candidate;
      const known = await oneAtATime.use(() => request.known(candidate));
      if (known) return known;
      makeFolder(resultsPath);
      const job: JobData = { ...common, name, file: relative(root, path).split(sep).join('/') };
      const ending = await dispatcher.run(digest([job, statSync(path, { throwIfNoEntry: false })?.ctimeMs]), job);
      if ('failure' in ending) {
        const { failure } = ending;
        return { fault: 'input', message: failure.includes(job.file) ? failure : `${path}: ${failure}` };
      }
      const database = locateResult(resultsPath, ending.result);
      const result = database && request.collect(candidate, database);
      if (!result) return { fault: 'input', message: `${path}: its worker left no result here; run the command again` };
      rmSync(database);
      return result;
    },
    async close(finished) {
      await dispatcher.close();
      if (finished) rmSync(resultsPath, { recursive: true, force: true, maxRetries: 3 });
    },
  };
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

import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Log } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import type { Failure } from '../failure.js';
import { isFolder } from '../find-binaries.js';
import type { Work } from '../pool.js';
import { type JobData, locateJob } from './job.js';
import { loadBullMq, QUEUE_NAME, Redis } from './redis.js';
import { Shift } from './shift.js';

const DEFAULT_STALL_SECONDS = 30;
/** A file may outlive the deaths of this many workers. */
const MOST_STALLS = 3;

export interface WorkerOptions {
  /** A `redis://` URL. */
  readonly queue: string;
  /** The shared folder on this machine, and the only one to work in. By default, where each coordinator has it. */
  readonly folder?: string;
  /** How many files to analyse at once. By default, one for each core. */
  readonly jobs?: number;
  /** After how many seconds without a sign of life a job goes to another worker. By default 30. */
  readonly stallAfter?: number;
  /** Makes it finish the files under way, and return. */
  readonly signal: AbortSignal;
  /** Hears each file as it is begun. */
  readonly onFile?: (file: string) => void;
  /** Hears failed jobs, and trouble with Redis. */
  readonly onDiagnostic?: Log;
}

/** Does the queue's jobs until the signal aborts. A job's task reads `path` and writes its result to `database`. */
export async function serveQueue<Task extends object, Options>(
  options: WorkerOptions,
  work: Work<Task>,
  taskFor: (job: JobData & Options, files: { path: string; database: string }) => Task,
): Promise<void> {
  const { folder, signal, stallAfter = DEFAULT_STALL_SECONDS } = options;
  if (folder !== undefined && !isFolder(folder)) throw new BingraphError(`${folder} is not a folder; check the path`);
  const warn = (message: string) => options.onDiagnostic?.({ facility: 'store', level: 'warn', message });
  // Tasks run in child processes, which leaves this one free to renew its locks. Their warnings are stored.
  const pool = new (await import('../pool.js')).ProcessPool(work, () => {}, options.jobs, true);
  const redis = new Redis(options.queue);
  await (await redis.openQueue()).close();
  const { UnrecoverableError, Worker } = await loadBullMq();

  const doJob = async ({ data }: { data: JobData & Options }): Promise<string> => {
    const database = `${randomUUID()}.db`;
    const { path, results } = locateJob(data, folder);
    options.onFile?.(data.file);
    const result = await pool.run(taskFor(data, { path, database: join(results, database) }));
    if ('fault' in result) throw errorFor(result);
    return database;
  };
  // BullMQ tries a job again unless its error is of this class, and a refusal or a bad file would fail each time.
  const unrecoverable = (error: unknown): never => {
    throw error instanceof BingraphError ? new UnrecoverableError(error.message) : error;
  };
  const lockDuration = Math.ceil(stallAfter * 1000);
  const shift = new Shift();
  const worker = new Worker<JobData & Options, string>(
    QUEUE_NAME,
    (job) => shift.work(() => doJob(job)).catch(unrecoverable),
    {
      connection: { ...redis.options, maxRetriesPerRequest: null },
      concurrency: pool.size,
      lockDuration,
      stalledInterval: lockDuration,
      maxStalledCount: MOST_STALLS,
    },
  );
  worker.on('failed', (_, error) => warn(error.message)).on('error', (error) => warn(redis.unusable(error).message));
  worker.on('completed', () => shift.reported()).on('failed', () => shift.reported());
  const stopChildren = () => pool.close();
  process.on('exit', stopChildren);
  if (!signal.aborted) await once(signal, 'abort');
  await shift.end(worker);
  process.off('exit', stopChildren);
  stopChildren();
}

function errorFor({ fault, message }: Failure): Error {
  return fault === 'input' ? new BingraphError(message) : new Error(message);
}

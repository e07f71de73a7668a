import type { ChildProcess } from 'node:child_process';
import { InvalidArgumentError, Option } from 'commander';
import { BingraphError } from '../src/index.js';
import { runAgain } from './run-again.js';

/** Set for the child, which does the work and leaves the limit to its parent. */
const SUPERVISED = 'BINGRAPH_SUPERVISED';
/** A longer timer would fire at once. */
const LONGEST_SECONDS = Math.floor(2 ** 31 / 1000);

interface Limits {
  /** In seconds. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

export function timeoutOption(): Option {
  return new Option('--timeout <seconds>', 'stop a query that takes longer').argParser(parseSeconds);
}

export function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (seconds > 0 && seconds <= LONGEST_SECONDS) return seconds;
  throw new InvalidArgumentError(`Give a number of seconds above 0 and up to ${LONGEST_SECONDS}, such as 2.5.`);
}

/** Kills the process that runs a query when a limit is reached, and tells `onStop` why. */
export function enforceLimits(child: ChildProcess, { timeout, signal }: Limits, onStop: (why: string) => void): void {
  const stop = (why: string) => {
    child.kill('SIGKILL');
    onStop(why);
  };
  const cancel = () => stop('the query was cancelled');
  const expire = () => stop(`the query timed out after ${timeout} s; narrow it, or raise --timeout`);
  const timer = timeout === undefined ? undefined : setTimeout(expire, timeout * 1000);
  if (signal?.aborted) queueMicrotask(cancel);
  signal?.addEventListener('abort', cancel);
  child.on('close', () => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', cancel);
  });
}

/**
 * Does a command's `work`. SQLite cannot be interrupted, so under a limit the whole command runs again in a child,
 * on the same streams. Without one no signal is caught, since a handler would have to wait for SQLite too.
 */
export async function withinTime(timeout: number | undefined, work: () => Promise<void>): Promise<void> {
  if (timeout === undefined || process.env[SUPERVISED] === String(process.ppid)) return work();
  return runAgain({
    environment: { [SUPERVISED]: String(process.pid) },
    supervise: (child, fail) => enforceLimits(child, { timeout }, (why) => fail(new BingraphError(why))),
  });
}

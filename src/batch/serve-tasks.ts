import type { Diagnostic, Log } from '../base/diagnostics.js';
import type { Failure } from './failure.js';

export const SHELTERED_FLAG = '--sheltered';

export interface Reply<Result> {
  readonly result: Result | Failure;
  readonly diagnostics: readonly Diagnostic[];
  /** In bytes. */
  readonly memory: number;
}

/** Makes this process a child of a `ProcessPool`. It ends when its parent lets go of it, or dies. */
export function serveTasks<Task, Result>(attempt: (task: Task, log: Log) => Promise<Result | Failure>): void {
  if (process.argv.includes(SHELTERED_FLAG)) for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
  process.on('message', async (task: Task) => {
    const diagnostics: Diagnostic[] = [];
    const result = await attempt(task, (one) => diagnostics.push(one));
    const reply: Reply<Result> = { result, diagnostics, memory: process.memoryUsage.rss() };
    // With a callback, a parent that has gone is no error.
    process.send!(reply, () => {});
  });
}

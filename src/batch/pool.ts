import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { addressSpaceFlags } from '../base/address-space.js';
import type { Log } from '../base/diagnostics.js';
import { BingraphError } from '../base/errors.js';
import type { Failure } from './failure.js';
import { type Reply, SHELTERED_FLAG } from './serve-tasks.js';
import { Slots } from './slots.js';

/** A child that holds more than this after a task is ended, which gives the memory back. Others stay warm. */
const KEPT_MEMORY = 300 * 2 ** 20;

/** One kind of task. */
export interface Work<Task> {
  /** The file in `dist/` that a child runs. It calls `serveTasks`. */
  readonly script: string;
  /** For messages, as in "the analysis was stopped" and "analyse it alone". */
  readonly noun: string;
  readonly verb: string;
  /** What messages call a task. */
  subject(task: Task): string;
}

/** Does tasks in child processes, so that a crash costs one task and this process's timers keep running. */
export class ProcessPool<Task extends object, Result extends object> {
  private readonly slots: Slots;
  private readonly children = new Set<ChildProcess>();
  private readonly idle = new Set<ChildProcess>();
  private closed = false;

  constructor(
    private readonly work: Work<Task>,
    private readonly log: Log,
    readonly size = availableParallelism(),
    /** The children outlast a signal to all processes of the terminal or the service, which is the parent's to handle. */
    private readonly sheltered = false,
  ) {
    if (!Number.isInteger(size) || size < 1) throw new BingraphError('the number of jobs must be 1 or more, such as 4');
    this.slots = new Slots(size);
  }

  run(task: Task): Promise<Result | Failure> {
    return this.slots.use(async () => {
      if (this.closed)
        return { fault: 'crash', message: `${this.work.subject(task)}: the ${this.work.noun} was stopped` };
      const [child = this.start()] = this.idle;
      this.idle.delete(child);
      const { result, diagnostics, memory } = await ask<Task, Result>(child, this.work, task);
      const crashed = 'fault' in result && result.fault === 'crash';
      if (crashed || memory > KEPT_MEMORY) child.kill('SIGKILL');
      else this.idle.add(child);
      for (const diagnostic of diagnostics) this.log(diagnostic);
      return result;
    });
  }

  /** Kills what is under way, so a task that writes must do so in one transaction. */
  close(): void {
    this.closed = true;
    for (const child of this.children) child.kill('SIGKILL');
  }

  private start(): ChildProcess {
    const root = dirname(createRequire(import.meta.url).resolve('bingraph/package.json'));
    const child = fork(join(root, 'dist', this.work.script), this.sheltered ? [SHELTERED_FLAG] : [], {
      // V8 would let the heap grow fourfold between collections, in every child at once.
      execArgv: ['--heap-growing-percent=30', ...addressSpaceFlags()],
      // A child that is still starting has no handlers yet.
      detached: this.sheltered,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', process.env.BINGRAPH_DEBUG ? 'inherit' : 'ignore', 'ipc'],
    });
    const forget = () => {
      this.children.delete(child);
      this.idle.delete(child);
    };
    this.children.add(child);
    return child.on('exit', forget).on('error', forget);
  }
}

function ask<Task extends object, Result>(child: ChildProcess, work: Work<Task>, task: Task): Promise<Reply<Result>> {
  return new Promise((resolve) => {
    const answer = (reply: Reply<Result>) => {
      child.off('message', answer).off('exit', ended).off('error', failed);
      resolve(reply);
    };
    const crash = (why: string) =>
      answer({
        result: { fault: 'crash', message: `${work.subject(task)}: its process ${why}` },
        diagnostics: [],
        memory: 0,
      });
    const ended = (status: number | null, signal: string | null) =>
      crash(
        `ended with ${signal ?? `status ${status}`}; if memory ran out, ${work.verb} it alone or give fewer --jobs`,
      );
    const failed = (error: Error) => crash(`failed (${error.message}); try again with fewer --jobs`);
    child.on('message', answer).on('exit', ended).on('error', failed);
    // A process that could not be started has no channel, and reports its error next.
    child.send?.(task);
  });
}

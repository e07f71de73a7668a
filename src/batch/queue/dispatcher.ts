import { setTimeout as sleep } from 'node:timers/promises';
import type { JobsOptions, Queue } from 'bullmq';
import type { Log } from '../../base/diagnostics.js';
import type { JobData } from './job.js';
import type { Redis } from './redis.js';

/** As the end of a range. BullMQ's default is 1, which gives two jobs. */
const LAST = -1;
const POLL_MS = 100;
const SILENT_WAIT_MS = 5000;
/** The results of a coordinator that was interrupted wait this long for it. */
const KEPT = { age: 7 * 24 * 3600 };

const JOB_OPTIONS: JobsOptions = {
  attempts: 3,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: KEPT,
  removeOnFail: KEPT,
};

type Ending = { readonly result: unknown } | { readonly failure: string };

/** Puts jobs on the queue and waits for their ends. It polls: a long merge could outlast BullMQ's stream of events. */
export class Dispatcher {
  private readonly pending = new Map<string, (ending: Ending | Promise<never>) => void>();
  private polling = false;
  private closed = false;
  private warned = false;

  constructor(
    private readonly redis: Redis,
    private readonly queue: Queue,
    private readonly log: Log,
  ) {}

  /** A job with this id that is already waiting, running or done is not added again. */
  async run(id: string, data: JobData): Promise<Ending> {
    try {
      const earlier = await this.queue.getJob(id);
      if (await earlier?.isFailed()) await earlier!.remove();
      await this.queue.add('analyze', data, { ...JOB_OPTIONS, jobId: id });
      return await new Promise<Ending>((resolve) => {
        this.pending.set(id, resolve);
        if (!this.polling) void this.poll();
      });
    } catch (error) {
      throw this.redis.unusable(error);
    }
  }

  close(): Promise<void> {
    this.closed = true;
    return this.queue.close();
  }

  private async poll(): Promise<void> {
    this.polling = true;
    let lastBusy = Date.now();
    try {
      while (this.pending.size > 0 && !this.closed) {
        if (await this.collect()) lastBusy = Date.now();
        else if (!this.warned && Date.now() - lastBusy > SILENT_WAIT_MS) {
          this.warned = true;
          this.log({
            facility: 'store',
            level: 'warn',
            message: 'waiting for a worker; start one with bingraph worker',
          });
        }
        await sleep(POLL_MS);
      }
    } catch (error) {
      for (const end of this.pending.values()) end(Promise.reject(error));
      this.pending.clear();
    }
    this.polling = false;
  }

  /** Ends the waits for jobs that are over. Returns whether a worker is at work. */
  private async collect(): Promise<boolean> {
    const awaited = [...this.pending.keys()];
    const counts = await this.queue.getJobCounts('active', 'waiting', 'delayed');
    const over = new Set(await this.queue.getRanges(['completed', 'failed'], 0, LAST));
    // With nothing left to do, a job that is not over has been lost, as by a restart of Redis.
    const drained = Object.values(counts).every((count) => count === 0);
    for (const id of awaited.filter((one) => drained || over.has(one))) {
      const ending = await this.take(id);
      this.pending.get(id)!(ending);
      this.pending.delete(id);
    }
    return counts.active! > 0 || awaited.some((id) => over.has(id));
  }

  private async take(id: string): Promise<Ending> {
    const job = await this.queue.getJob(id);
    if (!job) return { failure: 'its job has gone from Redis; run the command again' };
    await job.remove();
    // A job that succeeded on a later attempt still has the reason of an earlier failure.
    return job.returnvalue ? { result: job.returnvalue } : { failure: job.failedReason };
  }
}

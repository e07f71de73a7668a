import { setTimeout as sleep } from 'node:timers/promises';
import type { Worker } from 'bullmq';

const POLL_MS = 25;
/** How long Redis gets to take the last results. A job whose result it missed goes to another worker. */
const REPORT_MS = 3000;

/** The jobs that a worker has taken. BullMQ's own graceful close waits for Redis, for ever if that is down. */
export class Shift {
  private working = 0;
  private unreported = 0;

  async work<Result>(job: () => Promise<Result>): Promise<Result> {
    this.working++;
    this.unreported++;
    try {
      return await job();
    } finally {
      this.working--;
    }
  }

  reported(): void {
    this.unreported--;
  }

  /** Takes no more jobs, and finishes those under way. */
  async end(worker: Worker): Promise<void> {
    await worker.pause(true);
    for (let idle = 0; this.working > 0 || (this.unreported > 0 && idle < REPORT_MS); ) {
      await sleep(POLL_MS);
      idle = this.working > 0 ? 0 : idle + POLL_MS;
    }
    await worker.close(true);
  }
}

import type { JobData } from '../../batch/queue/job.js';
import { serveQueue, type WorkerOptions } from '../../batch/queue/worker.js';
import { ANALYSIS, type AnalysisTask, type JobOptions } from './task.js';

/** Analyses the binaries that `analyzeAll` puts on a queue. Needs the optional package `bullmq`. */
export function runWorker(options: WorkerOptions): Promise<void> {
  return serveQueue<AnalysisTask, JobOptions>(options, ANALYSIS, (job, files) => ({
    ...files,
    options: analyzeOptions(job),
  }));
}

/** Only these: no option of a job may name a file. */
function analyzeOptions({ name, base, arch, search, conflicts }: JobData & JobOptions) {
  return { name, arch, search, conflicts, base: base === undefined || base === 'auto' ? base : BigInt(base) } as const;
}

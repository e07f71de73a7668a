import type { Work } from '../../batch/pool.js';
import type { AnalyzeOptions } from './options.js';

export interface AnalysisTask {
  readonly database: string;
  readonly path: string;
  readonly options: AnalyzeOptions;
}

/** Its script is built from `child-process.ts`. */
export const ANALYSIS: Work<AnalysisTask> = {
  script: 'analyze-process.js',
  noun: 'analysis',
  verb: 'analyse',
  subject: ({ path }) => path,
};

/** The options that travel with a job on the queue, as JSON. None may name a file. */
export type JobOptions = Pick<AnalyzeOptions, 'arch' | 'search' | 'conflicts'> & { readonly base?: string };

import type { Candidate } from '../../batch/candidates.js';
import { type Outcome, type Runner, runInOrder } from '../../batch/in-order.js';
import { ProcessPool } from '../../batch/pool.js';
import { makeLatest } from '../../store/runs/names.js';
import { forgetOpenRuns } from '../runs/open.js';
import type { Session } from '../session.js';
import type { Analysis } from './analyze.js';
import type { AnalyzeOptions } from './options.js';
import { ANALYSIS, type AnalysisTask } from './task.js';

export function inProcesses(
  { store, log }: Session,
  options: AnalyzeOptions,
  jobs: number | undefined,
): Runner<Analysis> {
  const pool = new ProcessPool<AnalysisTask, Analysis>(ANALYSIS, log, jobs);
  return {
    run: ({ path, name }) => pool.run({ database: store.path, path, options: { ...options, name } }),
    close: async () => pool.close(),
  };
}

/** Leaves the runs in the order of the candidates, whichever was stored first. */
export async function* analyzeBatch(
  { store, onProgress }: Session,
  candidates: readonly Candidate[],
  runner: Runner<Analysis>,
): AsyncGenerator<Outcome<Analysis>> {
  const names: string[] = [];
  try {
    for await (const outcome of runInOrder(candidates, runner, onProgress)) {
      if ('result' in outcome) names.push(outcome.result.name);
      yield outcome;
    }
  } finally {
    forgetOpenRuns(store);
  }
  makeLatest(store, names);
}

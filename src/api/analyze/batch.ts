import { BingraphError } from '../../base/errors.js';
import { contentKeys } from '../../batch/content-keys.js';
import { AnalysisPool, type Failure } from '../../batch/pool.js';
import { makeLatest } from '../../store/runs/names.js';
import { forgetOpenRuns } from '../runs/open.js';
import type { Session } from '../session.js';
import type { AnalysisOutcome, Candidate } from './all.js';
import type { Analysis, AnalyzeOptions } from './analyze.js';

/** Gets files into the database, many at a time. */
export interface Analyzer {
  /** Rejects only if no other file can succeed either. */
  analyze(candidate: Candidate): Promise<Analysis | Failure>;
  close(finished: boolean): Promise<void>;
}

export function inProcesses({ store, log }: Session, options: AnalyzeOptions, jobs: number | undefined): Analyzer {
  const pool = new AnalysisPool(log, jobs);
  return {
    analyze: ({ path, name }) => pool.analyze({ database: store.path, path, options: { ...options, name } }),
    close: async () => pool.close(),
  };
}

/** Names, outcomes and the order of the runs are those of one file after another, whichever ends first. */
export async function* analyzeBatch(
  session: Session,
  candidates: readonly Candidate[],
  analyzer: Analyzer,
): AsyncGenerator<AnalysisOutcome> {
  const names: string[] = [];
  let finished = false;
  try {
    for (const pending of await startAll(session, candidates, analyzer)) {
      const outcome = await pending;
      if ('analysis' in outcome) names.push(outcome.analysis.name);
      yield outcome;
    }
    finished = true;
  } finally {
    await analyzer.close(finished);
    forgetOpenRuns(session.store);
    session.onProgress({ stage: 'files', fraction: 1 });
  }
  makeLatest(session.store, names);
}

async function startAll(
  { onProgress }: Session,
  candidates: readonly Candidate[],
  analyzer: Analyzer,
): Promise<Promise<AnalysisOutcome>[]> {
  const contents = await contentKeys(candidates.map(({ path }) => path));
  const total = contents.reduce((sum, { size }) => sum + size, 1);
  const done = { files: 0, bytes: 0 };
  const report = () => onProgress({ stage: `${done.files}/${candidates.length}`, fraction: done.bytes / total });
  const lastWith = new Map<string, Promise<unknown>>();
  report();
  return candidates.map((candidate, index) => {
    const { key, size } = contents[index]!;
    // A copy waits for the first of its bytes, and so is not analysed again. A namesake waits for its number.
    const shared = [`bytes ${key}`, `name ${candidate.name}`];
    const outcome = Promise.all(shared.map((one) => lastWith.get(one))).then(async () => {
      const result = await attempt(candidate, analyzer);
      done.files++;
      done.bytes += size;
      report();
      return result;
    });
    for (const one of shared) lastWith.set(one, outcome);
    // It is awaited in its turn, and until then a rejection would count as unhandled.
    outcome.catch(() => {});
    return outcome;
  });
}

async function attempt(candidate: Candidate, analyzer: Analyzer): Promise<AnalysisOutcome> {
  const { path, named, error } = candidate;
  if (error) return { path, named, error };
  const result = await analyzer.analyze(candidate);
  if (!('fault' in result)) return { path, named, analysis: result };
  if (result.fault === 'database') throw new BingraphError(result.message);
  return { path, named, error: new BingraphError(result.message) };
}

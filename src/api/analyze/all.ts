import { BingraphError } from '../../base/errors.js';
import { findCandidates, type Place } from '../../batch/candidates.js';
import { isFolder } from '../../batch/find-binaries.js';
import type { Session } from '../session.js';
import { type Analysis, analyze } from './analyze.js';
import type { AnalyzeAllOptions, AnalyzeOptions } from './options.js';

export type AnalysisOutcome = Place & ({ readonly analysis: Analysis } | { readonly error: BingraphError });

export async function* analyzeAll(
  session: Session,
  paths: readonly string[],
  { jobs, queue, ...options }: AnalyzeAllOptions = {},
): AsyncGenerator<AnalysisOutcome> {
  if (queue === undefined && jobs === undefined && paths.length === 1 && !isFolder(paths[0]!)) {
    yield await analyzeHere(session, paths[0]!, options);
    return;
  }
  const candidates = await findCandidates(paths, options.name);
  const { analyzeBatch, inProcesses } = await import('./batch.js');
  const runner =
    queue === undefined
      ? inProcesses(session, options, jobs)
      : await (await import('./remotely.js')).onWorkers(session, paths, { ...options, jobs, queue });
  for await (const outcome of analyzeBatch(session, candidates, runner)) {
    yield 'error' in outcome ? outcome : { path: outcome.path, named: outcome.named, analysis: outcome.result };
  }
}

async function analyzeHere(session: Session, path: string, options: AnalyzeOptions): Promise<AnalysisOutcome> {
  try {
    return { path, named: true, analysis: await analyze(session, path, options) };
  } catch (error) {
    if (error instanceof BingraphError) return { path, named: true, error };
    throw error;
  }
}

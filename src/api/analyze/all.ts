import { basename } from 'node:path';
import { BingraphError } from '../../base/errors.js';
import { findBinaries, isFolder } from '../../batch/find-binaries.js';
import { tellingNames } from '../../batch/telling-names.js';
import type { Session } from '../session.js';
import { type Analysis, type AnalyzeOptions, analyze } from './analyze.js';
import { unreadable } from './read-input.js';

export interface AnalyzeAllOptions extends AnalyzeOptions {
  /** How many files to analyse at once. By default, one for each core. */
  readonly jobs?: number;
  /** A `redis://` URL. The binaries of the one folder are then analysed by workers. Needs the package `bullmq`. */
  readonly queue?: string;
}

export interface Place {
  readonly path: string;
  /** It was given, not found in a folder. */
  readonly named: boolean;
}

export type AnalysisOutcome = Place & ({ readonly analysis: Analysis } | { readonly error: BingraphError });

export interface Candidate extends Place {
  readonly name: string;
  readonly error?: BingraphError;
}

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
  const analyzer =
    queue === undefined
      ? inProcesses(session, options, jobs)
      : await (await import('./remotely.js')).onWorkers(session, paths, { ...options, jobs, queue });
  yield* analyzeBatch(session, candidates, analyzer);
}

async function analyzeHere(session: Session, path: string, options: AnalyzeOptions): Promise<AnalysisOutcome> {
  try {
    return { path, named: true, analysis: await analyze(session, path, options) };
  } catch (error) {
    if (error instanceof BingraphError) return { path, named: true, error };
    throw error;
  }
}

async function findCandidates(paths: readonly string[], name: string | undefined): Promise<Candidate[]> {
  const lists: Omit<Candidate, 'name'>[][] = [];
  for (const path of paths) lists.push(isFolder(path) ? await searchFolder(path) : [{ path, named: true }]);
  const found = lists.flat();
  if (name !== undefined && found.length > 1) {
    throw new BingraphError(`a name is for one run, but there are ${found.length} files; leave it out`);
  }
  const telling = tellingNames(found.map(({ path }) => path));
  return found.map((one) => ({ ...one, name: name ?? (one.named ? basename(one.path) : telling.get(one.path)!) }));
}

async function searchFolder(root: string): Promise<Omit<Candidate, 'name'>[]> {
  const found = await findBinaries(root);
  if (found.length === 0) {
    return [
      { path: root, named: true, error: new BingraphError(`the folder ${root} holds no binaries; check the path`) },
    ];
  }
  return found.map(({ path, failure }) => ({
    path,
    named: path === root,
    error: failure === undefined ? undefined : unreadable(path, failure),
  }));
}

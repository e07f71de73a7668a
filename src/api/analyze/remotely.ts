import { resolve } from 'node:path';
import { BingraphError } from '../../base/errors.js';
import type { Failure } from '../../batch/failure.js';
import { isFolder } from '../../batch/find-binaries.js';
import type { Runner } from '../../batch/in-order.js';
import { coordinate } from '../../batch/queue/coordinator.js';
import { mergeDatabase } from '../../store/merge/merge.js';
import { relocateRun } from '../../store/runs/names.js';
import { readWarnings } from '../../store/runs/runs.js';
import type { Session } from '../session.js';
import { type Analysis, analyze, describeAnalysis } from './analyze.js';
import { reuseAnalysis } from './file.js';
import type { AnalyzeAllOptions, AnalyzeOptions } from './options.js';
import type { JobOptions } from './task.js';

/** These name files or cores of this machine, which a worker does not have. */
const LOCAL_OPTIONS = {
  config: '--config',
  debugFile: '--debug-file',
  withLibraries: '--with-libraries',
  libraryPath: '--library-path',
  sysroot: '--sysroot',
  preload: '--preload',
  jobs: '--jobs',
} satisfies Partial<Record<keyof AnalyzeAllOptions, string>>;

/** Has workers analyse what is not stored yet, and merges each result as it comes. */
export async function onWorkers(
  session: Session,
  paths: readonly string[],
  options: AnalyzeAllOptions & { readonly queue: string },
): Promise<Runner<Analysis>> {
  const root = checkRequest(paths, options);
  const { queue, base, arch, search, conflicts } = options;
  return coordinate<Analysis>(
    {
      queue,
      root,
      destination: session.store.path,
      options: { base: base?.toString(), arch, search, conflicts } satisfies JobOptions,
      known: ({ path, name }) => ifStored(session, path, { base, arch, search, conflicts, name }),
      collect: ({ path }, database) => mergeResult(session, path, database),
    },
    session.log,
  );
}

function checkRequest(paths: readonly string[], options: AnalyzeAllOptions): string {
  if (paths.length !== 1 || !isFolder(paths[0]!)) {
    throw new BingraphError('--queue takes one folder, which the workers see too; give that folder alone');
  }
  const local = Object.entries(LOCAL_OPTIONS).find(([key]) => options[key as keyof AnalyzeAllOptions] !== undefined);
  if (local) throw new BingraphError(`${local[1]} cannot go with --queue; leave one of them out`);
  return paths[0]!;
}

async function ifStored(
  session: Session,
  path: string,
  options: AnalyzeOptions,
): Promise<Analysis | Failure | undefined> {
  try {
    const stored = await reuseAnalysis({ ...session, log: () => {} }, path, options);
    return stored && (await analyze(session, path, options));
  } catch (error) {
    if (error instanceof BingraphError) return { fault: 'input', message: error.message };
    throw error;
  }
}

function mergeResult(session: Session, path: string, database: string): Analysis | undefined {
  const { store, log } = session;
  const [merged] = mergeDatabase(store, database).runs;
  if (!merged) return undefined;
  const { name, added } = merged;
  const run = added ? relocateRun(store, merged.run, resolve(path)) : merged.run;
  for (const warning of readWarnings(store, run)) log({ ...warning, message: `${path}: ${warning.message}` });
  return describeAnalysis(session, { run, name, reused: !added });
}

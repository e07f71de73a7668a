import { countNodes } from '../../store/graph/read-totals.js';
import type { NamedRun } from '../../store/runs/write.js';
import { ensureConcurrency } from '../concurrency/ensure.js';
import { publicRun, type Run } from '../runs/runs.js';
import type { Session } from '../session.js';
import type { AnalyzeOptions } from './options.js';

export interface Analysis {
  readonly run: Run;
  /** The run's name, or one of its aliases if the same bytes were stored under another name before. */
  readonly name: string;
  /** The same bytes had been analysed in the same way, so no run was added. */
  readonly reused: boolean;
  readonly functions: number;
  readonly blocks: number;
  readonly instructions: number;
  /** With `withLibraries`, in search order. */
  readonly libraries: readonly Analysis[];
}

export async function analyze(session: Session, path: string, options: AnalyzeOptions = {}): Promise<Analysis> {
  const { withLibraries, libraryPath, sysroot, preload } = options;
  if (withLibraries ?? Boolean(libraryPath?.length || preload?.length || sysroot !== undefined)) {
    const { analyzeWithLibraries } = await import('./libraries.js');
    const program = await analyzeWithLibraries(session, path, options);
    if (options.conflicts) await ensureConcurrency(session, program.run);
    return describeAnalysis(session, program, program.libraries);
  }
  const { analyzeFile } = await import('./file.js');
  const file = await analyzeFile(session, path, options);
  if (options.conflicts) await ensureConcurrency(session, file.run);
  return describeAnalysis(session, file);
}

export function describeAnalysis(
  session: Session,
  { run, name, reused }: NamedRun,
  libraries: readonly NamedRun[] = [],
): Analysis {
  const { store } = session;
  const described = libraries.map((library) => describeAnalysis(session, library));
  return { run: publicRun(store, run), name, reused, ...countNodes(store, run), libraries: described };
}

import { countNodes } from '../../store/graph/read-totals.js';
import type { NamedRun } from '../../store/runs/write.js';
import { ensureConcurrency } from '../concurrency/ensure.js';
import { publicRun, type Run } from '../runs/runs.js';
import type { Session } from '../session.js';

export interface AnalyzeOptions {
  /** By default the file's name. If another run has it, it gets a number, as in `name@2`. */
  readonly name?: string;
  /** Where to load a raw image, or a relocatable binary. `auto` works out a raw image's address from its pointers. */
  readonly base?: bigint | 'auto';
  /** The machine of a raw image, or the slice of a fat file: `x86-64`, `x86`, `aarch64`, `arm` or `thumb`. */
  readonly arch?: string;
  /** The path of a separate debug file. Without it, one is looked for by build id and debug link. */
  readonly debugFile?: string;
  /** Turns ways of finding functions on and off, as in `+pattern,-unwind`. */
  readonly search?: string;
  /** The path of a YAML file of facts that win over the analysis. */
  readonly config?: string;
  /** Also analyses the libraries that it needs, and links its imports to them. Each of the next three implies it. */
  readonly withLibraries?: boolean;
  /** Folders to search for libraries. */
  readonly libraryPath?: readonly string[];
  /** The folder that stands for `/`. No library or debug file is looked for outside it. */
  readonly sysroot?: string;
  /** Libraries whose definitions come before those of the others. */
  readonly preload?: readonly string[];
  /** Also finds its threads, segments and conflicts, which is otherwise done when they are first needed. */
  readonly conflicts?: boolean;
}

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

import { basename, resolve } from 'node:path';
import type { ResolutionsTable } from '../../../schema/tables.js';
import type { Log } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import type { Module } from '../../link/module.js';
import { type LibrarySearch, ProcessImage } from '../../link/process-image.js';
import { Sysroot } from '../../link/sysroot.js';
import { type LoadOptions, loadImage } from '../../load/load.js';
import { functionAt } from '../../store/graph/read-function.js';
import { reuseRun } from '../../store/runs/names.js';
import { importedFunctions, writeLinking } from '../../store/runs/resolutions.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { NamedRun } from '../../store/runs/write.js';
import type { Store } from '../../store/store.js';
import { openRun } from '../runs/open.js';
import type { Session } from '../session.js';
import { analyzeFile } from './file.js';
import type { AnalyzeOptions } from './options.js';
import { readInput } from './read-input.js';

interface LinkedProgram extends NamedRun {
  /** In search order. */
  readonly libraries: readonly NamedRun[];
}

/** Analyses a program and each library that it would load, and links their imports. The program ends up the latest. */
export async function analyzeWithLibraries(
  session: Session,
  given: string,
  options: AnalyzeOptions,
): Promise<LinkedProgram> {
  const { store } = session;
  const settings = searchSettings(options);
  const path = settings.sysroot.program(given);
  const program = await analyzeFile(session, path, { ...options, name: options.name ?? basename(given) });
  const { image } = await openRun(session, program.run);
  const warnings: string[] = [];
  const log: Log = (diagnostic) => {
    if (diagnostic.level === 'warn') warnings.push(diagnostic.message);
    session.log({ ...diagnostic, message: `${path}: ${diagnostic.message}` });
  };
  // Only a fat file needs telling. Other libraries then share their runs with a plain `analyze`.
  const slice: LoadOptions = { arch: image.format === 'macho' ? image.arch : undefined };
  const load = (file: string) => loadImage(readInput(file), slice, () => {});
  const linked = new ProcessImage(path, image, { ...settings, load, log });
  const runs = new Map([[linked.modules[0]!, program.run]]);
  const libraries: NamedRun[] = [];
  try {
    for (const module of linked.modules.slice(1)) {
      const library = await analyzeFile(session, module.file, {
        ...slice,
        name: module.name,
        sysroot: options.sysroot,
      });
      runs.set(module, library.run);
      libraries.push(library);
    }
    const resolutions = resolveImports(store, linked, runs, log);
    writeLinking(store, { program: program.run, libraries: [...runs.values()], resolutions, warnings });
  } finally {
    reuseRun(store, program.run, program.name, resolve(path));
  }
  return { ...program, libraries };
}

function searchSettings(options: AnalyzeOptions): Omit<LibrarySearch, 'load' | 'log'> {
  const sysroot = new Sysroot(options.sysroot);
  const libraryPath = (options.libraryPath ?? []).map((folder) => {
    if (sysroot.folder(sysroot.given(folder))) return sysroot.given(folder);
    const where = options.sysroot === undefined ? '' : ` inside the sysroot ${options.sysroot}`;
    throw new BingraphError(`the library path ${folder} is not a folder${where}; check the path`);
  });
  const preload = (options.preload ?? []).map((name) => (name.includes('/') ? sysroot.given(name) : name));
  return { sysroot, libraryPath, preload };
}

function resolveImports(
  store: Store,
  linked: ProcessImage,
  runs: ReadonlyMap<Module, StoredRun>,
  log: Log,
): ResolutionsTable[] {
  const program = runs.get(linked.modules[0]!)!.id;
  // Two copies of one library are one run.
  const importers = [...runs].filter(([, run], index, all) => all.findIndex(([, { id }]) => id === run.id) === index);
  return importers.flatMap(([module, run]) =>
    importedFunctions(store, run).flatMap(({ address, symbol }) => {
      const found = symbol === null ? undefined : linked.definition(module, symbol);
      const library = found && runs.get(found.module)!;
      const definition = library && functionAt(store, library, library.base + found.address)?.address;
      if (library && definition !== undefined) {
        return [{ program, run_id: run.id, import: address, library_run_id: library.id, definition }];
      }
      log({ facility: 'link', level: 'info', message: `no library defines ${symbol}, which ${module.name} imports` });
      return [];
    }),
  );
}

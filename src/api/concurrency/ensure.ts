import { basename } from 'node:path';
import type { ConcurrencyTable } from '../../../schema/concurrency-tables.js';
import { readConcurrencyTotals } from '../../store/results/read-concurrency.js';
import { linkedRuns } from '../../store/runs/resolutions.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { warnIfOutdated } from '../runs/analyzer-version.js';
import type { Session } from '../session.js';

/** Raise this whenever the same run would give other segments or conflicts, so that stored ones are replaced. */
const CONCURRENCY_VERSION = 2;

/** The C, C++ and SystemC runtimes, by file name. The table of effects says what their functions do. */
const RUNTIME =
  /^(ld|ld64|lib(c|pthread|m|dl|rt|gcc_s|stdc\+\+|c\+\+|c\+\+abi|systemc|System|system_\w+|winpthread)|kernel32|kernelbase|ntdll|msvcrt|ucrtbase|(msvcp|vcruntime)\d+)([-.]|_(seh|dw2|sjlj)|$)/i;

/** Analyses a run's threads and stores the result, unless that has been done. Call it before reading those tables. */
export async function ensureConcurrency(session: Session, run: StoredRun): Promise<ConcurrencyTable> {
  const { store } = session;
  const libraries = followedLibraries(store, run);
  warnIfOutdated(session, run, ...libraries);
  const stored = readConcurrencyTotals(store, run);
  const ids = JSON.stringify(libraries.map(({ id }) => id));
  if (stored && stored.version >= CONCURRENCY_VERSION && stored.libraries === ids) return stored;
  const { computeConcurrency } = await import('./compute.js');
  await computeConcurrency(session, [run, ...libraries], CONCURRENCY_VERSION);
  return readConcurrencyTotals(store, run)!;
}

/** The runs, besides its own, that a program's segments continue into. */
export function followedLibraries(store: Store, run: StoredRun): StoredRun[] {
  return linkedRuns(store, run)
    .filter((library) => library.id !== run.id && !RUNTIME.test(basename(library.path)))
    .sort((a, b) => a.id - b.id);
}

import type { StoredRun } from '../../store/runs/runs.js';
import type { Session } from '../session.js';

/** Raise this whenever the same bytes would give another graph, so that older runs are known as such. */
export const ANALYZER_VERSION = 2;

export const isOutdated = (run: StoredRun): boolean => run.analyzer_version < ANALYZER_VERSION;

/** The cure for an outdated run. */
export const refreshAdvice = ({ name }: StoredRun): string => `run "bingraph refresh ${name}"`;

const warned = new WeakMap<Session['store'], Set<number>>();

/** For an analysis that builds on a run's graph, and so inherits what an older analyser got wrong. Once for a run. */
export function warnIfOutdated({ store, log }: Session, ...runs: StoredRun[]): void {
  const known = warned.get(store) ?? new Set();
  warned.set(store, known);
  for (const run of runs) {
    if (!isOutdated(run) || known.has(run.id)) continue;
    known.add(run.id);
    const message = `the run "${run.name}" was made by an older analyser, whose functions and data may be wrong or missing; ${refreshAdvice(run)}`;
    log({ facility: 'store', level: 'warn', message });
  }
}

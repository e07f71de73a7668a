import { existsSync } from 'node:fs';
import { BingraphError } from '../../base/errors.js';
import { findRun, latestRun, listRuns, type StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import type { Session } from '../session.js';

const NAMES_LISTED = 5;

/** The run that a RUN argument means: a name, else a path, which is analysed first. Without one, the latest run. */
export async function resolveRun(session: Session, nameOrPath?: string): Promise<StoredRun> {
  const { store } = session;
  const run = nameOrPath === undefined ? latestRun(store) : findRun(store, nameOrPath);
  if (run) return run;
  if (nameOrPath === undefined) throw new BingraphError(whichRunsExist(store));
  if (!existsSync(nameOrPath)) {
    throw new BingraphError(`there is no run or file "${nameOrPath}"; ${whichRunsExist(store)}`);
  }
  const { analyzeFile } = await import('../analyze/file.js');
  return (await analyzeFile(session, nameOrPath)).run;
}

/** The cure for a name that no run has. */
export function whichRunsExist(store: Store): string {
  const names = listRuns(store).map((run) => run.name);
  if (names.length === 0) return `${store.path} has no runs yet: add one with "bingraph analyze PATH"`;
  return names.length <= NAMES_LISTED ? `the runs are ${names.join(', ')}` : '"bingraph runs" lists the runs';
}

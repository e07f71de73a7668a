import { BingraphError } from '../../base/errors.js';
import { readAnnotations } from '../../store/runs/annotations.js';
import { readPairings } from '../../store/runs/pairings.js';
import { removeRunName } from '../../store/runs/remove.js';
import { findRun, listAliases, type StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { whichRunsExist } from './resolve.js';

export function removeRun(store: Store, name: string, force = false): void {
  const run = findRun(store, name);
  if (!run) throw new BingraphError(`there is no run "${name}"; ${whichRunsExist(store)}`);
  store.write(() => {
    if (!force && listAliases(store, run).length === 0) refuseIfAnnotated(store, run);
    removeRunName(store, name);
  });
}

function refuseIfAnnotated(store: Store, run: StoredRun): void {
  const counts = {
    'names and comments': readAnnotations(store, run).length,
    'pinned and forbidden pairs': readPairings(store, run).length,
  };
  const held = Object.entries(counts).flatMap(([what, count]) => (count > 0 ? `${what}: ${count}` : []));
  if (held.length === 0) return;
  throw new BingraphError(`"${run.name}" is annotated (${held.join('; ')}); give --force to remove it all the same`);
}

import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

/** Every function and every call of a run, in address order. */
export function readCallGraph(store: Store, run: StoredRun) {
  const functions = sqlBuilder
    .selectFrom('functions')
    .select(['address', 'name', 'kind'])
    .where('run_id', '=', run.id)
    .orderBy('address');
  const calls = sqlBuilder
    .selectFrom('calls')
    .select(['caller', 'callee', 'kind', 'count'])
    .where('run_id', '=', run.id)
    .orderBy('caller')
    .orderBy('callee');
  return store.read(() => ({ functions: store.all(functions), calls: store.all(calls) }));
}

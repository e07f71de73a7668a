import { CONCURRENCY_TABLES } from '../../../schema/concurrency-tables.js';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import { readLayouts } from '../file/table-layout.js';
import { deleteConcurrencyThrough } from '../results/remove-concurrency.js';
import type { Store } from '../store.js';
import { deleteAnnotations } from './annotations.js';
import { deleteUnusedBinaries } from './binaries.js';
import { deletePairings } from './pairings.js';
import { findRun, runsOfSameBytes, type StoredRun } from './runs.js';

/** Removes a name. As with a file's links, the run goes with its last name, and the file then shrinks. */
export function removeRunName(store: Store, name: string): void {
  store.write(() => {
    const run = findRun(store, name);
    if (!run) return;
    const alias = name === run.name ? promoteAlias(store, run) : name;
    if (alias === undefined) deleteRun(store, run);
    else store.run(sqlBuilder.deleteFrom('aliases').where('name', '=', alias));
  });
}

/** Gives the run one of its aliases as its name, if it has one, and returns that. */
function promoteAlias(store: Store, run: StoredRun): string | undefined {
  const alias = store.get(
    sqlBuilder.selectFrom('aliases').select(['name', 'path']).where('run_id', '=', run.id).orderBy('name'),
  );
  if (alias) store.run(sqlBuilder.updateTable('runs').set(alias).where('id', '=', run.id));
  return alias?.name;
}

/** Every row that names the run, but its own in `runs` and those in the tables `kept`. */
export function deleteRunRows(store: Store, run: StoredRun, kept: readonly string[] = []): void {
  deleteConcurrencyThrough(store, run.id);
  for (const { name, runColumns } of readLayouts(store)) {
    if (kept.includes(name)) continue;
    // Segments name other runs only as their libraries, so those rows have just gone.
    for (const column of name in CONCURRENCY_TABLES ? ['run_id'] : runColumns) {
      store.connection.prepare(`delete from "${name}" where "${column}" = ?`).run(run.id);
    }
  }
}

function deleteRun(store: Store, run: StoredRun): void {
  deleteRunRows(store, run);
  store.run(sqlBuilder.deleteFrom('runs').where('id', '=', run.id));
  deleteUnusedBinaries(store);
  if (runsOfSameBytes(store, run).length === 0) {
    deleteAnnotations(store, run);
    deletePairings(store, run);
  }
  store.connection.exec('pragma incremental_vacuum');
}

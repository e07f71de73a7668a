import { CONCURRENCY_TABLES, type ConcurrencyTables } from '../../../schema/concurrency-tables.js';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { Store } from '../store.js';

export function deleteConcurrency(store: Store, runId: number): void {
  for (const table of Object.keys(CONCURRENCY_TABLES) as (keyof ConcurrencyTables)[]) {
    store.run(sqlBuilder.deleteFrom(table).where('run_id', '=', runId));
  }
}

/** Of the programs whose segments were followed into a library's run. */
export function deleteConcurrencyThrough(store: Store, libraryId: number): void {
  for (const { run_id, libraries } of store.all(sqlBuilder.selectFrom('concurrency').select(['run_id', 'libraries']))) {
    if ((JSON.parse(libraries) as number[]).includes(libraryId)) deleteConcurrency(store, run_id);
  }
}

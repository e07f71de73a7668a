import type {
  ConcurrencyTable,
  ConflictSidesTable,
  ConflictsTable,
  SiteColumns,
} from '../../../schema/concurrency-tables.js';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

/** Undefined until the run's threads have been analysed. */
export function readConcurrencyTotals(store: Store, run: StoredRun): ConcurrencyTable | undefined {
  return store.get(sqlBuilder.selectFrom('concurrency').selectAll().where('run_id', '=', run.id));
}

export function readThreads(store: Store, run: StoredRun) {
  return store.all(sqlBuilder.selectFrom('threads').selectAll().where('run_id', '=', run.id).orderBy('id'));
}

export function readSegments(store: Store, run: StoredRun) {
  return store.all(sqlBuilder.selectFrom('segments').selectAll().where('run_id', '=', run.id).orderBy('id'));
}

export function readLocations(store: Store, run: StoredRun) {
  return store.all(sqlBuilder.selectFrom('locations').selectAll().where('run_id', '=', run.id).orderBy('id'));
}

export function readSuccessors(store: Store, run: StoredRun) {
  const edges = sqlBuilder.selectFrom('segment_successors').where('run_id', '=', run.id);
  return store.all(edges.select(['source', 'target']).orderBy('source').orderBy('target'));
}

export function readNotifications(store: Store, run: StoredRun) {
  const edges = sqlBuilder.selectFrom('notifications').where('run_id', '=', run.id);
  return store.all(edges.selectAll().orderBy('source').orderBy('position'));
}

/** Each segment's read set or write set. */
export function readAccessSets(store: Store, run: StoredRun, table: 'segment_reads' | 'segment_writes') {
  return store.all(
    sqlBuilder.selectFrom(table).select(['segment', 'location']).distinct().where('run_id', '=', run.id),
  );
}

export interface StoredConflict extends ConflictsTable {
  readonly sides: readonly [ConflictSidesTable, ConflictSidesTable];
}

export function readConflicts(store: Store, run: StoredRun): StoredConflict[] {
  const sides = store.all(
    sqlBuilder
      .selectFrom('conflict_sides')
      .selectAll()
      .where('run_id', '=', run.id)
      .orderBy('conflict')
      .orderBy('side'),
  );
  const rows = store.all(sqlBuilder.selectFrom('conflicts').selectAll().where('run_id', '=', run.id).orderBy('id'));
  return rows.map((row) => ({ ...row, sides: [sides[2 * row.id]!, sides[2 * row.id + 1]!] }));
}

/** By their ids. */
export function readCallPaths(store: Store, run: StoredRun): SiteColumns[][] {
  const paths = sqlBuilder.selectFrom('call_paths').select('calls').where('run_id', '=', run.id).orderBy('id');
  return store.column(paths).map((text) => {
    const calls: [number, number, number][] = JSON.parse(text);
    return calls.map(([code_run, caller, site]) => ({ code_run, function: caller, site }));
  });
}

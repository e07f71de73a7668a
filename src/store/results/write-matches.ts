import { type Insertable, sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { MatchesTable } from '../../../schema/tables.js';
import { BingraphError } from '../../base/errors.js';
import { findAnalysis, type StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

export type MatchRow = Omit<MatchesTable, 'old_run_id' | 'new_run_id'>;

/** Replaces the matches from one run to another, in one transaction. */
export function writeMatches(store: Store, before: StoredRun, after: StoredRun, rows: readonly MatchRow[]): void {
  store.writeResults(`the matches of "${before.name}" and "${after.name}"`, () => {
    for (const run of [before, after]) {
      if (findAnalysis(store, run)?.id === run.id) continue;
      throw new BingraphError(`the run "${run.name}" was removed during the diff; analyse it again`);
    }
    store.run(sqlBuilder.deleteFrom('matches').where('old_run_id', '=', before.id).where('new_run_id', '=', after.id));
    if (rows.length === 0) return;
    const values: Insertable<MatchesTable> = Object.fromEntries([
      ['old_run_id', sql.lit(before.id)],
      ['new_run_id', sql.lit(after.id)],
      ...Object.keys(rows[0]!).map((column) => [column, sql.raw(`@${column}`)]),
    ]);
    const insert = store.connection.prepare(sqlBuilder.insertInto('matches').values(values).compile().sql);
    for (const row of rows) insert.run(row);
  });
}

import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { AddressColumn, MatchesTable } from '../../../schema/tables.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

const matchesOf = (before: StoredRun, after: StoredRun) =>
  sqlBuilder.selectFrom('matches').where('old_run_id', '=', before.id).where('new_run_id', '=', after.id);

/** Whether a diff has stored matches from one run to the other. */
export function hasMatches(store: Store, before: StoredRun, after: StoredRun): boolean {
  return store.get(matchesOf(before, after).select('status').limit(1)) !== undefined;
}

/** The stored match of the function at `address` on one side. */
export function readMatch(
  store: Store,
  before: StoredRun,
  after: StoredRun,
  side: 'old' | 'new',
  address: AddressColumn,
): MatchesTable | undefined {
  return store.get(matchesOf(before, after).selectAll().where(`${side}_function`, '=', address));
}

/** The pairs that the last diff from one run to another stored. */
export function readMatchedPairs(store: Store, before: StoredRun, after: StoredRun) {
  return store.all(matchesOf(before, after).select(['old_function', 'new_function', 'matched_by', 'confidence']));
}

import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';
import { dataWithAlias } from './read-address.js';
import { functionsWithAlias } from './read-function.js';

export type NamedTable = 'functions' | 'data';

function namesIn(table: NamedTable, runs: readonly StoredRun[]) {
  return sqlBuilder
    .selectFrom(table)
    .select('name')
    .where(
      'run_id',
      'in',
      runs.map((run) => run.id),
    );
}

export function hasName(store: Store, table: NamedTable, runs: readonly StoredRun[], name: string): boolean {
  return store.get(namesIn(table, runs).where('name', '=', name).limit(1)) !== undefined;
}

/** As a symbol or an alias. */
export function hasOtherName(store: Store, table: NamedTable, run: StoredRun, name: string): boolean {
  if (store.get(namesIn(table, [run]).where('symbol', '=', name).limit(1))) return true;
  return (table === 'functions' ? functionsWithAlias : dataWithAlias)(store, run, name).length > 0;
}

export function allNames(store: Store, table: NamedTable, runs: readonly StoredRun[]): string[] {
  return store.all(namesIn(table, runs)).flatMap(({ name }) => name ?? []);
}

import { type Selectable, sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { AddressColumn, DataTable, Tables } from '../../../schema/tables.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';
import { usersOf } from './extent-users.js';

/** The last row that starts at or before an address, if it reaches that far. The table's rows do not overlap. */
export function rangeAt<Table extends 'sections' | 'extents'>(
  store: Store,
  run: StoredRun,
  table: Table,
  address: AddressColumn,
): Selectable<Tables[Table]> | undefined {
  const last = sqlBuilder
    .selectFrom(table as 'sections' | 'extents')
    .selectAll()
    .where('run_id', '=', run.id)
    .where('address', '<=', address)
    .orderBy('address', 'desc')
    .limit(1);
  const row = store.get(last);
  return row && address < row.address + row.size ? (row as Selectable<Tables[Table]>) : undefined;
}

/** The blocks that cover an extent, once for each function that they belong to. */
export function blocksUsing(store: Store, run: StoredRun, extent: AddressColumn) {
  // A cross join keeps SQLite to this order, in which every step is a look-up by key.
  return store.all(
    sqlBuilder
      .selectFrom('blocks as b')
      .crossJoin('function_blocks as m')
      .crossJoin('functions as f')
      .select(['b.address', 'b.size', 'f.address as function', 'f.name'])
      .where((row) => row.and({ 'b.run_id': run.id, 'm.run_id': run.id, 'f.run_id': run.id }))
      .where('b.address', 'in', usersOf('blocks', run, { start: extent, end: extent + 1 }))
      .whereRef('m.block', '=', 'b.address')
      .whereRef('f.address', '=', 'm.function'),
  );
}

export function dataUsing(store: Store, run: StoredRun, extent: AddressColumn): DataTable[] {
  const users = usersOf('data', run, { start: extent, end: extent + 1 });
  return store.all(dataOf(run).where('address', 'in', users));
}

export function dataNamed(store: Store, run: StoredRun, name: string): DataTable[] {
  const own = store.all(dataOf(run).where((item) => item.or([item('name', '=', name), item('symbol', '=', name)])));
  return own.length > 0 ? own : dataWithAlias(store, run, name);
}

export function dataWithAlias(store: Store, run: StoredRun, name: string): DataTable[] {
  const hasIt = sql<boolean>`aliases <> '[]' and exists (select 1 from json_each(aliases) where value = ${name})`;
  return store.all(dataOf(run).where(hasIt));
}

/** The instructions that call or refer to the function or data item at `target`. */
export function usesOf(store: Store, run: StoredRun, target: AddressColumn) {
  const callers = sqlBuilder
    .selectFrom('calls')
    .select('caller')
    .where('run_id', '=', run.id)
    .where('callee', '=', target);
  const calls = sqlBuilder
    .selectFrom('call_sites')
    .select(['caller as function', 'site', 'callee as address', 'kind'])
    .where('run_id', '=', run.id)
    .where('caller', 'in', callers)
    .where('callee', '=', target);
  const references = sqlBuilder
    .selectFrom('refs')
    .select(['function', 'site', 'address', 'access as kind'])
    .where('run_id', '=', run.id)
    .where('target', '=', target);
  return store.all(
    sqlBuilder
      .selectFrom(calls.unionAll(references).as('u'))
      .crossJoin('functions as f')
      .select(['u.function', 'f.name', 'u.site', 'u.address', 'u.kind'])
      .where('f.run_id', '=', run.id)
      .whereRef('f.address', '=', 'u.function'),
  );
}

function dataOf(run: StoredRun) {
  return sqlBuilder.selectFrom('data').selectAll().where('run_id', '=', run.id);
}

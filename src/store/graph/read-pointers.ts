import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { AddressColumn } from '../../../schema/tables.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

/** The pointers that lead to the function or data item at `target`, with the names of the items that hold them. */
export function pointersTo(store: Store, run: StoredRun, target: AddressColumn) {
  return store.all(
    sqlBuilder
      .selectFrom('pointers as p')
      .crossJoin('data as d')
      .select(['p.data', 'p.offset', 'p.address', 'd.name'])
      .where((row) => row.and({ 'p.run_id': run.id, 'p.target': target, 'd.run_id': run.id }))
      .whereRef('d.address', '=', 'p.data'),
  );
}

/** The pointers that a data item holds from the offset `start` to before `end`, with what they lead to. */
export function pointersIn(store: Store, run: StoredRun, item: AddressColumn, start: number, end: number) {
  return store.all(
    sqlBuilder
      .selectFrom('pointers as p')
      .leftJoin('data as d', (join) => join.onRef('d.run_id', '=', 'p.run_id').onRef('d.address', '=', 'p.target'))
      .leftJoin('functions as f', (join) => join.onRef('f.run_id', '=', 'p.run_id').onRef('f.address', '=', 'p.target'))
      .select(['p.offset', 'p.address', 'p.target', 'd.size', 'd.text'])
      .select(({ fn }) => fn<string>('coalesce', ['d.name', 'f.name']).as('name'))
      .where((row) => row.and({ 'p.run_id': run.id, 'p.data': item }))
      .where('p.offset', '>=', start)
      .where('p.offset', '<', end)
      .orderBy('p.offset'),
  );
}

import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { AddressColumn, SectionsTable } from '../../../schema/tables.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';
import { usersOf } from './extent-users.js';
import { rangeAt } from './read-address.js';

/** From `start` up to but not including `end`. */
export interface Span {
  readonly start: AddressColumn;
  readonly end: AddressColumn;
}

/** In address order. */
export function readSections(store: Store, run: StoredRun): SectionsTable[] {
  return store.all(sqlBuilder.selectFrom('sections').selectAll().where('run_id', '=', run.id).orderBy('address'));
}

/** In address order. */
export function extentsOverlapping(store: Store, run: StoredRun, span: Span, usage?: string) {
  const extents = sqlBuilder
    .selectFrom('extents')
    .select(['address', 'size', 'usage'])
    .where('run_id', '=', run.id)
    .where('address', '>=', firstExtent(store, run, span))
    .where('address', '<', span.end)
    .orderBy('address');
  return store.all(usage === undefined ? extents : extents.where('usage', '=', usage));
}

/** Extents tile the image, so those in a span lead to all that overlaps it, however early that starts. */
export function itemsOverlapping(store: Store, run: StoredRun, span: Span) {
  const extents = { start: firstExtent(store, run, span), end: span.end };
  const blocks = sqlBuilder
    .selectFrom('blocks as b')
    .crossJoin('function_blocks as m')
    .crossJoin('functions as f')
    .select(['b.address', 'b.size', 'f.name'])
    .where((row) => row.and({ 'b.run_id': run.id, 'm.run_id': run.id, 'f.run_id': run.id }))
    .where('b.address', 'in', usersOf('blocks', run, extents))
    .whereRef('m.block', '=', 'b.address')
    .whereRef('f.address', '=', 'm.function');
  const data = sqlBuilder
    .selectFrom('data')
    .select(['address', 'size', 'name'])
    .where('run_id', '=', run.id)
    .where('address', 'in', usersOf('data', run, extents));
  return { blocks: store.all(blocks), data: store.all(data) };
}

function firstExtent(store: Store, run: StoredRun, { start }: Span): AddressColumn {
  return rangeAt(store, run, 'extents', start)?.address ?? start;
}

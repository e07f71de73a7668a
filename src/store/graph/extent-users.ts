import { sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { AddressColumn } from '../../../schema/tables.js';
import type { StoredRun } from '../runs/runs.js';

/** Where the extents are listed that an item covers after the one it starts. */
const LATER_EXTENTS = {
  blocks: { table: 'extent_blocks', column: 'block' },
  data: { table: 'extent_data', column: 'data' },
} as const;

/** A query for the addresses of the items that cover the extents which start from `start` up to but not at `end`. */
export function usersOf(
  items: keyof typeof LATER_EXTENTS,
  run: StoredRun,
  { start, end }: { start: AddressColumn; end: AddressColumn },
) {
  const { table, column } = LATER_EXTENTS[items];
  const continuing = sqlBuilder
    .selectFrom(table)
    .select(sql.ref<AddressColumn>(column).as('address'))
    .where('run_id', '=', run.id)
    .where('extent', '>=', start)
    .where('extent', '<', end);
  return sqlBuilder
    .selectFrom(items)
    .select('address')
    .where('run_id', '=', run.id)
    .where('address', '>=', start)
    .where('address', '<', end)
    .unionAll(continuing);
}

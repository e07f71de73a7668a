import { sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

/** In address order. */
export interface Blocks {
  readonly address: readonly number[];
  readonly size: readonly number[];
  readonly mode: readonly number[];
}

/** Read ahead, because a running query keeps its connection to itself. */
export function readBlocks(store: Store, run: StoredRun): Blocks {
  const list = (name: keyof Blocks) => sql<string>`json_group_array(${sql.ref(name)})`.as(name);
  const rows = sqlBuilder.selectFrom('blocks').selectAll().where('run_id', '=', run.id).orderBy('address');
  const { address, size, mode } = store.get(
    sqlBuilder.selectFrom(rows.as('ordered')).select([list('address'), list('size'), list('mode')]),
  )!;
  return { address: JSON.parse(address), size: JSON.parse(size), mode: JSON.parse(mode) };
}

import { sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { Tables } from '../../../schema/tables.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';
import type { RunTable } from './bulk-insert.js';

/** A number, or an address that is to be read as an RVA. */
type Reading = 'number' | 'rva';

/**
 * Columns of one run's rows, sorted by the first `keyLength` of them. Each column crosses from SQLite as one
 * JSON array, which is much faster than a JavaScript object for each row.
 */
export function readColumns<Table extends RunTable, Column extends keyof Tables[Table] & string>(
  store: Store,
  run: StoredRun,
  table: Table,
  keyLength: number,
  readings: Readonly<Record<Column, Reading>>,
): Record<Column, number[]> {
  const names = Object.keys(readings) as Column[];
  const rows = sqlBuilder
    .selectFrom(table as RunTable)
    .select(names.map((name) => sql.ref(name).as(name as string)))
    .where('run_id', '=', run.id)
    .orderBy(sql.join(names.slice(0, keyLength).map((name) => sql.ref(name))));
  const arrayOf = (name: Column) => {
    // A JavaScript number is bound as a real, and would make the difference one.
    const value = readings[name] === 'rva' ? sql`${sql.ref(name)} - ${BigInt(run.base)}` : sql.ref(name);
    return sql<string>`json_group_array(${value})`.as(name as string);
  };
  const arrays = store.get(sqlBuilder.selectFrom(rows.as('rows')).select(names.map(arrayOf)))!;
  return Object.fromEntries(names.map((name) => [name, JSON.parse(arrays[name]!)])) as Record<Column, number[]>;
}

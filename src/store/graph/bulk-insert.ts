import { type Insertable, sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { Tables } from '../../../schema/tables.js';
import type { Store } from '../store.js';

const ROWS_PER_STATEMENT = 100;

/** The tables whose rows belong to one run. */
export type RunTable = { [Name in keyof Tables]: Tables[Name] extends { run_id: number } ? Name : never }[keyof Tables];

/** For each column, its value in the row with a given index. */
type Cells<Row> = { readonly [Column in keyof Row]: (row: number) => Row[Column] };

/** Columns that are null in nearly every row of a large table. Only the few rows that have one name it. */
type Rare = 'cases';

export type InsertRows = <Table extends RunTable>(
  table: Table,
  count: number,
  cells: Cells<Omit<Required<Insertable<Tables[Table]>>, 'run_id' | Rare>> & {
    readonly [Column in Rare]?: (row: number) => string;
  },
) => void;

/** Inserts a run's rows many at a time, through a statement that is compiled once. Rows in key order go fastest. */
export function bulkInserter(store: Store, runId: number): InsertRows {
  return (table, count, cells) => {
    const columns = Object.keys(cells);
    const readers: ((row: number) => unknown)[] = Object.values(cells);
    const insert = (start: number, end: number, rows: number): void => {
      const statement = store.connection.prepare(insertSql(table, runId, columns, rows));
      const values = new Array<unknown>(rows * readers.length).fill(null);
      for (let first = start; first < end; first += rows) {
        for (let column = 0; column < readers.length; column++) {
          const read = readers[column]!;
          for (let row = 0; row < rows; row++) values[row * readers.length + column] = read(first + row);
        }
        statement.run(...values);
      }
    };
    const rest = count % ROWS_PER_STATEMENT;
    if (count > rest) insert(0, count - rest, ROWS_PER_STATEMENT);
    if (rest > 0) insert(count - rest, count, rest);
  };
}

function insertSql(table: RunTable, runId: number, columns: readonly string[], rows: number): string {
  const row = Object.fromEntries([['run_id', sql.lit(runId)], ...columns.map((column) => [column, sql.raw('?')])]);
  // A failure undoes the whole transaction anyway. Saying so spares SQLite a journal for undoing each statement.
  const single = sqlBuilder.insertInto(table).orRollback().values(row).compile().sql;
  // Compiling every row would take longer than writing a small binary's run.
  return single + `, ${single.slice(single.lastIndexOf('('))}`.repeat(rows - 1);
}

import type { Store } from '../store.js';

/** How a column that holds a run's id is named. Merging and removal find such columns by this alone. */
const RUN_COLUMN = /^(run_id|program|\w+_run(_id)?)$/;

export interface TableLayout {
  readonly name: string;
  /** Without those that SQLite computes. */
  readonly columns: readonly string[];
  /** Those of them that hold a run's id. */
  readonly runColumns: readonly string[];
}

/** Every table but `runs`, as the file itself describes it, so that a new one needs no entry in any list. */
export function readLayouts(store: Store): TableLayout[] {
  const { connection } = store;
  const tables = connection.prepare<[], string>(
    `select name from main.sqlite_schema where type = 'table' and name not glob 'sqlite_*' and name != 'runs'`,
  );
  const storedColumns = connection.prepare<[string], string>(`select name from pragma_table_info(?, 'main')`).pluck();
  return tables
    .pluck()
    .all()
    .map((name) => {
      const columns = storedColumns.all(name);
      return { name, columns, runColumns: columns.filter((column) => RUN_COLUMN.test(column)) };
    });
}

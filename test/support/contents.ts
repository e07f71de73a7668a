import { readLayouts } from '../../src/store/file/table-layout.js';
import type { Store } from '../../src/store/store.js';

type Row = Record<string, unknown>;

/** Every table's rows as sorted text, with names for run ids and without what depends on when a run was stored. */
export function contents(store: Store): Record<string, string[]> {
  const read = (table: string) => store.connection.prepare<[], Row>(`select * from "${table}"`).all();
  const runs = read('runs');
  const nameOf = (id: unknown) => (id === null ? null : (runs.find((run) => run.id === id)?.name ?? 'no such run'));
  const tables = readLayouts(store).map(({ name, runColumns }) => {
    const rows = read(name).map((row) => {
      for (const column of runColumns) row[column] = nameOf(row[column]);
      if (name === 'concurrency') row.libraries = JSON.parse(String(row.libraries)).map(nameOf);
      if (name === 'call_paths')
        row.calls = JSON.parse(String(row.calls)).map(([id, ...at]: number[]) => [nameOf(id), at]);
      return row;
    });
    return [name, rows] as const;
  });
  const all = [...tables, ['runs', runs.map((run) => ({ ...run, id: 0, created: 0, recency: 0 }))] as const];
  return Object.fromEntries(all.map(([name, rows]) => [name, rows.map((row) => JSON.stringify(row)).sort()]));
}

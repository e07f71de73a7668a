import { CONCURRENCY_TABLES } from '../../../schema/concurrency-tables.js';
import { readLayouts, type TableLayout } from '../file/table-layout.js';
import type { Store } from '../store.js';
import type { MergedRun } from './runs.js';

/** Their rows can clash one by one, so other files merge them. */
const MERGED_BY_ROW = ['aliases', 'annotations', 'pairings', 'findings'];

/** The id here of a run of the source. */
const mapped = (id: string) => `(select id from temp.merged_runs where source_id = ${id})`;

const ADDED_RUNS = 'select source_id from temp.merged_runs where added';

/** What is computed after a run is stored may be there for a run that both have. It comes whole or not at all. */
const LATER_RESULTS = {
  threads: `select run_id from source.concurrency c
    where not exists (select 1 from main.concurrency where run_id = ${mapped('c.run_id')})`,
  links: `select distinct program from source.resolutions r
    where not exists (select 1 from main.resolutions where program = ${mapped('r.program')})`,
  // Matches that were made without one of the pins now in force may contradict it.
  diffs: `select old_run_id, new_run_id from (select distinct old_run_id, new_run_id from source.matches) m
    join source.runs a on a.id = old_run_id join source.runs b on b.id = new_run_id
    where not exists (select 1 from main.matches
      where old_run_id = ${mapped('m.old_run_id')} and new_run_id = ${mapped('m.new_run_id')})
    and not exists (select * from main.pairings
      where (sha256, arch, other_sha256, other_arch) = (a.sha256, a.arch, b.sha256, b.arch)
      except select * from source.pairings where sha256 = a.sha256)`,
};

/** Run ids inside JSON, by table and column. */
const EMBEDDED_IDS: Readonly<Record<string, string>> = {
  'concurrency.libraries': `(select json_group_array(id order by id) from temp.merged_runs
    where source_id in (select value from json_each(t.libraries)))`,
  'call_paths.calls': `(select json_group_array(json_replace(e.value, '$[0]', ${mapped('e.value ->> 0')}) order by e.key)
    from json_each(t.calls) e)`,
};

/** Copies, within SQLite, the rows that the source has and this database lacks. Call it after the pins are merged. */
export function mergeRows(store: Store, runs: readonly MergedRun[]): void {
  const { connection } = store;
  connection.exec('create temp table merged_runs (source_id integer primary key, id integer, added integer)');
  const remember = connection.prepare('insert into temp.merged_runs values (?, ?, ?)');
  for (const { source, run, added } of runs) remember.run(source.id, run.id, Number(added));
  // Settled first, since the copying changes the answers.
  for (const [name, query] of Object.entries(LATER_RESULTS)) {
    connection.exec(`create temp table merged_${name} as ${query}`);
  }
  for (const table of readLayouts(store)) if (!MERGED_BY_ROW.includes(table.name)) connection.exec(copying(table));
  mergeLinkWarnings(store);
  for (const name of ['runs', ...Object.keys(LATER_RESULTS)]) connection.exec(`drop table temp.merged_${name}`);
}

function copying(table: TableLayout): string {
  const { name, columns, runColumns } = table;
  const values = columns.map((column) =>
    runColumns.includes(column) ? mapped(`t."${column}"`) : (EMBEDDED_IDS[`${name}.${column}`] ?? `t."${column}"`),
  );
  // A failure undoes the whole transaction anyway. Saying so spares SQLite a journal for undoing each statement.
  return `insert or rollback into main."${name}" (${columns.map((column) => `"${column}"`)})
    select ${values} from source."${name}" t where ${missingRows(table)}`;
}

function missingRows({ name, columns }: TableLayout): string {
  if (name in CONCURRENCY_TABLES) return 'run_id in temp.merged_threads';
  if (name === 'resolutions') return 'program in temp.merged_links';
  if (name === 'matches') return '(old_run_id, new_run_id) in temp.merged_diffs';
  if (columns.includes('run_id')) return `run_id in (${ADDED_RUNS})`;
  if (!columns.includes('sha256')) throw new Error(`no rule says how to merge the table ${name}`);
  return `sha256 in (select sha256 from source."${name}" except select sha256 from main."${name}")`;
}

/** A run that was here without links gets, with them, the warnings about libraries that were not found. */
function mergeLinkWarnings(store: Store): void {
  const relinked = 'from temp.merged_runs where not added and source_id in temp.merged_links';
  store.connection.exec(`delete from main.warnings where facility = 'link' and run_id in (select id ${relinked});
    insert into main.warnings (run_id, position, facility, message)
    select ${mapped('w.run_id')}, position, facility, message from source.warnings w
    where facility = 'link' and run_id in (select source_id ${relinked}) on conflict do nothing`);
}

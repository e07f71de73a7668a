import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { ResolutionsTable } from '../../../schema/tables.js';
import { BingraphError } from '../../base/errors.js';
import type { Store } from '../store.js';
import { findAnalysis, type StoredRun } from './runs.js';

/** Keeps a statement well below SQLite's limit on parameters. */
const ROWS_PER_STATEMENT = 500;

interface Linking {
  readonly program: StoredRun;
  readonly libraries: readonly StoredRun[];
  readonly resolutions: readonly ResolutionsTable[];
  readonly warnings: readonly string[];
}

/** Replaces a program's links, and the warnings about them, in one transaction. */
export function writeLinking(store: Store, { program, libraries, resolutions, warnings }: Linking): void {
  store.write(() => {
    const removed = [program, ...libraries].find((run) => findAnalysis(store, run)?.id !== run.id);
    if (removed) throw new BingraphError(`the run "${removed.name}" was removed meanwhile; analyse the program again`);
    store.run(sqlBuilder.deleteFrom('resolutions').where('program', '=', program.id));
    for (let first = 0; first < resolutions.length; first += ROWS_PER_STATEMENT) {
      store.run(sqlBuilder.insertInto('resolutions').values(resolutions.slice(first, first + ROWS_PER_STATEMENT)));
    }
    store.run(sqlBuilder.deleteFrom('warnings').where('run_id', '=', program.id).where('facility', '=', 'link'));
    const kept = store.column(sqlBuilder.selectFrom('warnings').select('position').where('run_id', '=', program.id));
    for (const [index, message] of warnings.entries()) {
      const row = { run_id: program.id, position: kept.length + index, facility: 'link', message };
      store.run(sqlBuilder.insertInto('warnings').values(row));
    }
  });
}

export function importedFunctions(store: Store, run: StoredRun) {
  const functions = sqlBuilder.selectFrom('functions').where('run_id', '=', run.id);
  return store.all(functions.select(['address', 'symbol']).where('kind', '=', 'import'));
}

export function readResolutions(store: Store, program: StoredRun): ResolutionsTable[] {
  return store.all(sqlBuilder.selectFrom('resolutions').selectAll().where('program', '=', program.id));
}

/** The runs that a program's links start or end in. */
export function linkedRuns(store: Store, program: StoredRun): StoredRun[] {
  const links = sqlBuilder.selectFrom('resolutions').where('program', '=', program.id);
  const ids = links.select('run_id').union(links.select('library_run_id as run_id'));
  return store.all(sqlBuilder.selectFrom('runs').selectAll().where('id', 'in', ids));
}

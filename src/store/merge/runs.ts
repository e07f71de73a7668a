import { sqlBuilder } from '../../../schema/sql-builder.js';
import { addAlias, freeName, NUMBER_SUFFIX, nextRecency } from '../runs/names.js';
import { findAnalysis, findRun, listAliases, type StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

/** Reads the database that `writeWithSource` has attached. */
export const sourceBuilder = sqlBuilder.withSchema('source');

export interface MergedRun {
  /** As the other database has it. */
  readonly source: StoredRun;
  readonly run: StoredRun;
  /** The name or alias that stands for its name there. */
  readonly name: string;
  /** False if the same analysis was here already. */
  readonly added: boolean;
}

/** Gives each run of the source its row here, unless it has one, and all its names. */
export function mergeRuns(store: Store): MergedRun[] {
  const merged = store.all(sourceBuilder.selectFrom('runs').selectAll().orderBy('recency')).map((source) => {
    const stored = findAnalysis(store, source);
    const run = stored ?? insertRun(store, source);
    return { source, run, name: answerTo(store, run, source), added: !stored };
  });
  const runs = new Map(merged.map(({ source, run }) => [source.id, run]));
  for (const alias of store.all(sourceBuilder.selectFrom('aliases').selectAll().orderBy('name'))) {
    answerTo(store, runs.get(alias.run_id)!, alias);
  }
  return merged;
}

function insertRun(store: Store, { id: _, ...source }: StoredRun): StoredRun {
  const row = { ...source, name: availableName(store, source.name), recency: nextRecency(store) };
  // The table's type has `id` as it is read; SQLite assigns it.
  const insert = sqlBuilder.insertInto('runs').values(row as StoredRun);
  return store.get(insert.returningAll())!;
}

/** If another run has the name, a numbered form that this one has will do, or each merge would add one more. */
function answerTo(store: Store, run: StoredRun, { name, path }: Pick<StoredRun, 'name' | 'path'>): string {
  const owner = findRun(store, name);
  if (owner?.id === run.id) return name;
  const numbered = owner && [run.name, ...listAliases(store, run)].find((own) => stemOf(own) === stemOf(name));
  return numbered ?? addAlias(store, run, availableName(store, name), path);
}

function availableName(store: Store, name: string): string {
  return findRun(store, name) ? freeName(store, stemOf(name)) : name;
}

function stemOf(name: string): string {
  return name.replace(NUMBER_SUFFIX, '') || name;
}

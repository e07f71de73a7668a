import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { RunsTable } from '../../../schema/tables.js';
import type { Diagnostic, Facility } from '../../base/diagnostics.js';
import type { Store } from '../store.js';

export type StoredRun = Readonly<RunsTable>;

/** What makes two analyses the same one. */
export type AnalysisKey = Pick<StoredRun, 'sha256' | 'options' | 'analyzer_version'>;

const selectRuns = () => sqlBuilder.selectFrom('runs').selectAll();

/** The latest comes last. */
export function listRuns(store: Store): StoredRun[] {
  return store.all(selectRuns().orderBy('recency'));
}

export function latestRun(store: Store): StoredRun | undefined {
  return store.get(selectRuns().orderBy('recency', 'desc').limit(1));
}

/** By its name or one of its aliases. */
export function findRun(store: Store, name: string): StoredRun | undefined {
  const aliased = sqlBuilder.selectFrom('aliases').select('run_id').where('name', '=', name);
  return store.get(selectRuns().where((run) => run.or([run('name', '=', name), run('id', '=', aliased)])));
}

export function findAnalysis(store: Store, key: AnalysisKey): StoredRun | undefined {
  return store.get(
    selectRuns()
      .where('sha256', '=', key.sha256)
      .where('options', '=', key.options)
      .where('analyzer_version', '=', key.analyzer_version),
  );
}

/** The analyses of one binary, whatever their options. A universal file holds a binary for each architecture. */
export function runsOfSameBytes(store: Store, { sha256, arch }: StoredRun): StoredRun[] {
  return store.all(selectRuns().where('sha256', '=', sha256).where('arch', '=', arch));
}

export function listAliases(store: Store, run: StoredRun): string[] {
  return store.column(sqlBuilder.selectFrom('aliases').select('name').where('run_id', '=', run.id).orderBy('name'));
}

export function readWarnings(store: Store, run: StoredRun): Diagnostic[] {
  const rows = store.all(
    sqlBuilder.selectFrom('warnings').selectAll().where('run_id', '=', run.id).orderBy('position'),
  );
  return rows.map(({ facility, message }) => ({ facility: facility as Facility, level: 'warn', message }));
}

import { type RawBuilder, sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { AnnotationsTable } from '../../../schema/tables.js';
import type { Rva } from '../../base/address.js';
import type { Store } from '../store.js';
import { runsOfSameBytes, type StoredRun } from './runs.js';

export type Annotation = Omit<AnnotationsTable, 'sha256' | 'arch'>;

interface Labels {
  readonly name: string;
  readonly comment: string | null;
}

/** What the analysis calls a function whose name it does not know. */
const PLACEHOLDER_NAME = /^sub_[0-9a-f]+$/;

/** A function's name or comment, unless it has none worth the word. */
export function labelOf(labels: Labels, field: Annotation['field']): string | null {
  return field === 'name' && PLACEHOLDER_NAME.test(labels.name) ? null : labels[field];
}

export function readAnnotations(store: Store, { sha256, arch }: StoredRun): Annotation[] {
  return store.all(
    sqlBuilder
      .selectFrom('annotations')
      .selectAll()
      .where((row) => row.and({ sha256, arch })),
  );
}

/** For each function of a run, what its row shows and what the analysis said. */
export function readLabels(store: Store, run: StoredRun): Map<Rva, Labels & { readonly analyzed: Labels }> {
  const rows = store.all(
    sqlBuilder
      .selectFrom('functions as f')
      .leftJoin('analyzed_labels as a', (join) =>
        join.onRef('a.run_id', '=', 'f.run_id').onRef('a.address', '=', 'f.address'),
      )
      .select(['f.rva', 'f.name', 'f.comment', 'a.name as analyzedName', 'a.comment as analyzedComment'])
      .where('f.run_id', '=', run.id),
  );
  return new Map(
    rows.map(({ rva, name, comment, analyzedName, analyzedComment }) => {
      const analyzed = analyzedName === null ? { name, comment } : { name: analyzedName, comment: analyzedComment };
      return [rva, { name, comment, analyzed }];
    }),
  );
}

/** Takes some annotations away, stores others in place of those with their key, and updates every run of the bytes. */
export function changeAnnotations(
  store: Store,
  run: StoredRun,
  change: { remove?: readonly Annotation[]; add?: readonly Annotation[] },
): void {
  const { sha256, arch } = run;
  const key = parameters('sha256', 'arch', 'rva', 'field', 'origin');
  const values = { ...key, ...parameters('text', 'source', 'covers') };
  store.write(() => {
    const remove = store.connection.prepare(
      sqlBuilder
        .deleteFrom('annotations')
        .where((row) => row.and(key))
        .compile().sql,
    );
    const add = store.connection.prepare(sqlBuilder.replaceInto('annotations').values(values).compile().sql);
    for (const annotation of change.remove ?? []) remove.run({ ...annotation, sha256, arch });
    for (const annotation of change.add ?? []) add.run({ ...annotation, sha256, arch });
    for (const sibling of runsOfSameBytes(store, run)) showAnnotations(store, sibling);
  });
}

/** Makes a run's rows show its annotations, so that every reader sees them. Call it within `write`. */
export function showAnnotations(store: Store, run: StoredRun): void {
  const annotations = new Map<Rva, Annotation[]>();
  for (const one of readAnnotations(store, run)) annotations.set(one.rva, [...(annotations.get(one.rva) ?? []), one]);
  const covered = sqlBuilder.selectFrom('analyzed_labels').select('address').where('run_id', '=', run.id);
  if (annotations.size === 0 && !store.get(covered.limit(1))) return;

  const labels = readLabels(store, run);
  store.run(sqlBuilder.deleteFrom('analyzed_labels').where('run_id', '=', run.id));
  const [key, texts] = [parameters('run_id', 'address'), parameters('name', 'comment')];
  const remember = store.connection.prepare(
    sqlBuilder
      .insertInto('analyzed_labels')
      .values({ ...key, ...texts })
      .compile().sql,
  );
  const update = store.connection.prepare(
    sqlBuilder
      .updateTable('functions')
      .set(texts)
      .where((row) => row.and(key))
      .compile().sql,
  );
  for (const [rva, { analyzed, ...shown }] of labels) {
    const own = annotations.get(rva) ?? [];
    const row = { run_id: run.id, address: run.base + rva };
    const [name, comment] = [prevailing(own, analyzed, 'name'), prevailing(own, analyzed, 'comment')];
    if (own.length > 0) remember.run({ ...row, ...analyzed });
    if (name !== shown.name || comment !== shown.comment) update.run({ ...row, name, comment });
  }
}

/** The user's word comes first, then that of a symbol or a configuration file, and last a port's. */
function prevailing(annotations: readonly Annotation[], analyzed: Labels, field: Annotation['field']): string | null {
  const from = (origin: Annotation['origin']) =>
    annotations.find((one) => one.field === field && one.origin === origin);
  const [ported, known] = [from('port'), labelOf(analyzed, field)];
  return from('user')?.text ?? (ported && (known === null || known === ported.covers) ? ported.text : analyzed[field]);
}

export function deleteAnnotations(store: Store, { sha256, arch }: StoredRun): void {
  store.run(sqlBuilder.deleteFrom('annotations').where((row) => row.and({ sha256, arch })));
}

/** Named parameters, for a statement that is compiled once and run for many rows. */
function parameters<Column extends string>(...columns: Column[]): Record<Column, RawBuilder<never>> {
  const entries = columns.map((column) => [column, sql.raw(`@${column}`)]);
  return Object.fromEntries(entries);
}

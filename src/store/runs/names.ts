import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { Store } from '../store.js';
import { findRun, latestRun, listAliases, type StoredRun } from './runs.js';

export const NUMBER_SUFFIX = /@\d+$/;

/** The first of `wanted`, `wanted@2`, `wanted@3` and so on that no run answers to. */
export function freeName(store: Store, wanted: string): string {
  let name = wanted;
  for (let number = 2; findRun(store, name); number++) name = `${wanted}@${number}`;
  return name;
}

export function nextRecency(store: Store): number {
  return (latestRun(store)?.recency ?? 0) + 1;
}

/**
 * Makes a stored run the latest, and has it answer to `wanted`, or to a numbered form if another run has that name.
 * Returns the name that it answers to. A database that cannot be written stays as it is.
 */
export function reuseRun(store: Store, run: StoredRun, wanted: string, path: string): string {
  const known = knownAs(store, run, wanted);
  if (store.isReadOnly) return known ?? run.name;
  if (known !== undefined && latestRun(store)?.id === run.id) return known;
  return store.write(() => {
    const recency = nextRecency(store);
    store.run(sqlBuilder.updateTable('runs').set({ recency }).where('id', '=', run.id));
    return knownAs(store, run, wanted) ?? addAlias(store, run, freeName(store, wanted), path);
  });
}

function knownAs(store: Store, run: StoredRun, wanted: string): string | undefined {
  const owner = findRun(store, wanted);
  if (!owner) return undefined;
  if (owner.id === run.id) return wanted;
  return [run.name, ...listAliases(store, run)].find((name) => name.replace(NUMBER_SUFFIX, '') === wanted);
}

export function addAlias(store: Store, run: StoredRun, name: string, path: string): string {
  // Selected from `runs`, so that a run which another process has just removed gets no alias.
  const row = sqlBuilder
    .selectFrom('runs')
    .select((column) => [column.val(name).as('name'), 'id', column.val(path).as('path')])
    .where('id', '=', run.id);
  store.run(sqlBuilder.insertInto('aliases').columns(['name', 'run_id', 'path']).expression(row));
  return name;
}

/** Puts runs after all others, in this order. */
export function makeLatest(store: Store, names: readonly string[]): void {
  if (names.length === 0 || store.isReadOnly) return;
  store.write(() => {
    const first = nextRecency(store);
    for (const [index, run] of names.flatMap((name) => findRun(store, name) ?? []).entries()) {
      store.run(
        sqlBuilder
          .updateTable('runs')
          .set({ recency: first + index })
          .where('id', '=', run.id),
      );
    }
  });
}

/** Records where this machine has a file that another analysed. */
export function relocateRun(store: Store, run: StoredRun, path: string): StoredRun {
  if (path !== run.path)
    store.write(() => store.run(sqlBuilder.updateTable('runs').set({ path }).where('id', '=', run.id)));
  return { ...run, path };
}

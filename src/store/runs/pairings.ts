import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { PairingsTable } from '../../../schema/tables.js';
import type { Rva } from '../../base/address.js';
import type { Store } from '../store.js';
import { runsOfSameBytes, type StoredRun } from './runs.js';

export type Pairing = Pick<PairingsTable, 'rva' | 'other_rva' | 'verdict'>;

function between(run: StoredRun, other: StoredRun) {
  return { sha256: run.sha256, arch: run.arch, other_sha256: other.sha256, other_arch: other.arch };
}

/** With the binary of `other`, or with any. */
export function readPairings(store: Store, run: StoredRun, other?: StoredRun): Pairing[] {
  const key = other ? between(run, other) : { sha256: run.sha256, arch: run.arch };
  return store.all(
    sqlBuilder
      .selectFrom('pairings')
      .select(['rva', 'other_rva', 'verdict'])
      .where((row) => row.and(key)),
  );
}

/** Null takes the verdict back. Stored matches between the two binaries may contradict it, so they go. */
export function writePairing(
  store: Store,
  before: StoredRun,
  after: StoredRun,
  [from, to]: readonly [Rva, Rva],
  verdict: Pairing['verdict'] | null,
): void {
  const ids = (run: StoredRun) => runsOfSameBytes(store, run).map(({ id }) => id);
  const write = (run: StoredRun, other: StoredRun, rva: Rva, otherRva: Rva) => {
    const key = { ...between(run, other), rva, other_rva: otherRva };
    if (verdict) store.run(sqlBuilder.replaceInto('pairings').values({ ...key, verdict }));
    else store.run(sqlBuilder.deleteFrom('pairings').where((row) => row.and(key)));
    store.run(
      sqlBuilder.deleteFrom('matches').where('old_run_id', 'in', ids(run)).where('new_run_id', 'in', ids(other)),
    );
  };
  store.write(() => {
    write(before, after, from, to);
    write(after, before, to, from);
  });
}

export function deletePairings(store: Store, { sha256, arch }: StoredRun): void {
  const sides = [
    { sha256, arch },
    { other_sha256: sha256, other_arch: arch },
  ];
  for (const side of sides) store.run(sqlBuilder.deleteFrom('pairings').where((row) => row.and(side)));
}

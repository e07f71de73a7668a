import { writeWithSource } from '../file/attach.js';
import { readFindings, writeFindings } from '../results/findings.js';
import type { Store } from '../store.js';
import { type MergeClash, mergeAnnotations, mergePairings } from './annotations.js';
import { mergeRows } from './rows.js';
import { type MergedRun, mergeRuns, sourceBuilder } from './runs.js';

/** Adds what another database has and this one lacks, whole or not at all. The other is only read. */
export function mergeDatabase(store: Store, path: string): { runs: MergedRun[]; clashes: MergeClash[] } {
  return writeWithSource(store, path, () => {
    const runs = mergeRuns(store);
    const pairs = mergePairings(store);
    mergeRows(store, runs);
    for (const run of runs) mergeFindings(store, run);
    const binaries = new Map(runs.map(({ run }) => [`${run.sha256} ${run.arch}`, run]));
    return { runs, clashes: [...[...binaries.values()].flatMap((run) => mergeAnnotations(store, run)), ...pairs] };
  });
}

/** A finding that both have is replaced only by a more certain one. */
function mergeFindings(store: Store, { source, run }: MergedRun): void {
  const ours = readFindings(store, run);
  const theirs = sourceBuilder.selectFrom('findings').selectAll().where('run_id', '=', source.id).orderBy('id');
  for (const found of store.all(theirs)) {
    const own = ours.find(
      (one) => one.entry === found.entry && one.check === found.check && one.address === found.address,
    );
    if (!own || (own.mode === 'may' && found.mode === 'must')) writeFindings(store, run, found.entry, [found]);
  }
}

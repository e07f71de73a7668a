import { sqlBuilder } from '../../../schema/sql-builder.js';
import { formatAddress } from '../../base/address.js';
import { changeAnnotations, readAnnotations } from '../runs/annotations.js';
import { readPairings, writePairing } from '../runs/pairings.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';
import { sourceBuilder } from './runs.js';

/** Two databases say different things of one function, and the one that was merged into keeps its word. */
export interface MergeClash {
  readonly run: string;
  readonly address: string;
  readonly field: 'name' | 'comment' | 'pair';
  readonly kept: string;
  /** Still in the other database. */
  readonly other: string;
}

/** Adds the source's names and comments for a run's bytes, and updates the rows that show them. */
export function mergeAnnotations(store: Store, run: StoredRun): MergeClash[] {
  const keyOf = (one: { rva: number; field: string; origin: string }) => `${one.rva} ${one.field} ${one.origin}`;
  const ours = new Map(readAnnotations(store, run).map((one) => [keyOf(one), one.text]));
  const theirs = store.all(
    sourceBuilder.selectFrom('annotations').selectAll().where('sha256', '=', run.sha256).where('arch', '=', run.arch),
  );
  // Also with nothing to add, since a run that has just come does not show ours yet.
  if (ours.size + theirs.length > 0)
    changeAnnotations(store, run, { add: theirs.filter((one) => !ours.has(keyOf(one))) });
  return theirs.flatMap((one) => {
    const kept = ours.get(keyOf(one)) ?? one.text;
    const address = formatAddress(run.base + one.rva);
    return kept === one.text ? [] : [{ run: run.name, address, field: one.field, kept, other: one.text }];
  });
}

/** Adds the source's pinned and forbidden pairs, but for those that contradict one here. */
export function mergePairings(store: Store): MergeClash[] {
  const runOf = (sha256: string, arch: StoredRun['arch']) =>
    store.get(sqlBuilder.selectFrom('runs').selectAll().where('sha256', '=', sha256).where('arch', '=', arch))!;
  const clashes: MergeClash[] = [];
  for (const pair of store.all(sourceBuilder.selectFrom('pairings').selectAll())) {
    const [run, other] = [runOf(pair.sha256, pair.arch), runOf(pair.other_sha256, pair.other_arch)];
    // Each is stored in both directions.
    if (run.id > other.id) continue;
    const rival = readPairings(store, run, other).find((own) => {
      const [sameStart, sameEnd] = [own.rva === pair.rva, own.other_rva === pair.other_rva];
      return (
        (sameStart && sameEnd) || ((sameStart || sameEnd) && own.verdict === 'pinned' && pair.verdict === 'pinned')
      );
    });
    const describe = ({ verdict, rva, other_rva }: NonNullable<typeof rival>) =>
      `${verdict} ${formatAddress(run.base + rva)} with ${formatAddress(other.base + other_rva)} of ${other.name}`;
    if (!rival) writePairing(store, run, other, [pair.rva, pair.other_rva], pair.verdict);
    else if (describe(rival) !== describe(pair)) {
      const address = formatAddress(run.base + pair.rva);
      clashes.push({ run: run.name, address, field: 'pair', kept: describe(rival), other: describe(pair) });
    }
  }
  return clashes;
}

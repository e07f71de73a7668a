import { formatAddress, signedAddress, unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { type ComparedPair, compareMatches } from '../../diff/diff.js';
import { indexRun, type RunIndex } from '../../diff/index/run-index.js';
import { NONE } from '../../diff/keys.js';
import { SharedNames } from '../../diff/listing/names.js';
import type { DiffListing, DiffListings } from '../../diff/listing/result.js';
import { listPair } from '../../diff/listing/rows.js';
import type { Matching } from '../../diff/match/match.js';
import { functionAt, functionsNamed } from '../../store/graph/read-function.js';
import { readMatchedPairs } from '../../store/results/read-matches.js';
import type { Store } from '../../store/store.js';
import { warnIfOutdated } from '../runs/analyzer-version.js';
import { asAddress, findFunction } from '../runs/find-function.js';
import { type OpenRun, openRun } from '../runs/open.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import { diff } from './diff.js';

const SIDES = ['old', 'new'] as const;

type SideName = (typeof SIDES)[number];

interface Side {
  readonly opened: OpenRun;
  readonly index: RunIndex;
}

/** The runs are matched only if no matches between them are stored. */
export async function diffListings(session: Session, oldRun: string, newRun: string): Promise<DiffListings> {
  const { store } = session;
  const runs = [await resolveRun(session, oldRun), await resolveRun(session, newRun)] as const;
  warnIfOutdated(session, ...runs);
  let stored = readMatchedPairs(store, ...runs);
  if (stored.length === 0) {
    await diff(session, oldRun, newRun);
    stored = readMatchedPairs(store, ...runs);
  }
  const [before, after] = [await openRun(session, runs[0]), await openRun(session, runs[1])];
  const sides = { old: { opened: before, index: indexRun(before) }, new: { opened: after, index: indexRun(after) } };
  const { pairs } = compareMatches(sides.old.index, sides.new.index, restoreMatching(sides, stored));
  return new Listings(store, sides, pairs);
}

function restoreMatching(sides: Record<SideName, Side>, stored: ReturnType<typeof readMatchedPairs>): Matching {
  const matches = stored.map((row) => ({
    before: indexOf(sides.old, row.old_function),
    after: indexOf(sides.new, row.new_function),
    matchedBy: row.matched_by,
    confidence: row.confidence,
  }));
  const unmatched = ({ index }: Side) => new Int32Array(index.functions.length).fill(NONE);
  const matching = { matches, before: unmatched(sides.old), after: unmatched(sides.new) };
  matches.forEach(({ before, after }, number) => {
    matching.before[before] = number;
    matching.after[after] = number;
  });
  return matching;
}

function indexOf({ opened: { run }, index }: Side, address: number): number {
  const found = index.places.functionAt(address - run.base);
  if (found === undefined) throw new BingraphError(`no function of ${run.name} starts at ${formatAddress(address)}`);
  return found;
}

class Listings implements DiffListings {
  private readonly pairs: Record<SideName, ReadonlyMap<number, ComparedPair>>;
  private readonly names: SharedNames;

  constructor(
    private readonly store: Store,
    private readonly sides: Record<SideName, Side>,
    pairs: readonly ComparedPair[],
  ) {
    this.pairs = {
      old: new Map(pairs.map((pair) => [pair.before, pair])),
      new: new Map(pairs.map((pair) => [pair.after, pair])),
    };
    this.names = new SharedNames(sides.old, sides.new, pairs);
  }

  of(entry: Parameters<DiffListings['of']>[0]): DiffListing {
    const side = entry.new ? 'new' : 'old';
    return this.list(side, signedAddress(entry[side]!.address));
  }

  find(target: string | bigint): DiffListing {
    const chosen = SIDES.find(
      (side) => String(target).startsWith(`${side}:`) && !String(target).startsWith(`${side}::`),
    );
    const wanted = chosen ? String(target).slice(`${chosen}:`.length) : target;
    const holders = chosen ? [chosen] : SIDES.filter((side) => this.has(side, wanted));
    // If neither run has it, the search in the new one gives the error and its advice.
    const found = (holders.length > 0 ? holders : (['new'] as const)).map((side) =>
      this.list(side, findFunction(this.store, this.sides[side].opened.run, wanted).address),
    );
    const [first, second = first] = found as [DiffListing, DiffListing?];
    if (first.old?.address === second.old?.address && first.new?.address === second.new?.address) return first;
    const name = typeof wanted === 'bigint' ? formatAddress(unsignedAddress(wanted)) : wanted;
    throw new BingraphError(`"${name}" is not the same function in both runs; give old:${name} or new:${name}`);
  }

  private has(side: SideName, wanted: string | bigint): boolean {
    const { run } = this.sides[side].opened;
    const address = asAddress(wanted);
    if (address === undefined) return functionsNamed(this.store, run, String(wanted)).length > 0;
    return functionAt(this.store, run, signedAddress(address)) !== undefined;
  }

  private list(side: SideName, address: number): DiffListing {
    const index = indexOf(this.sides[side], address);
    const alone = side === 'old' ? { before: index, after: NONE } : { before: NONE, after: index };
    return listPair(this.names, this.pairs[side].get(index) ?? alone);
  }
}

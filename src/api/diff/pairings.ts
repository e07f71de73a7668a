import { formatAddress, type Rva } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import type { Pair } from '../../diff/keys.js';
import { type Pairing, readPairings, writePairing } from '../../store/runs/pairings.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { findFunction } from '../runs/find-function.js';
import type { OpenRun } from '../runs/open.js';
import type { Session } from '../session.js';
import type { DiffOptions, FunctionPair } from './result.js';

/** Stores the pairs that the options pin, forbid and forget: all of them, or none. */
export function storePairings(store: Store, before: StoredRun, after: StoredRun, options: DiffOptions): void {
  const { pin = [], forbid = [], forget = [] } = options;
  if (pin.length + forbid.length + forget.length === 0) return;
  const locate = (pair: FunctionPair) =>
    [findFunction(store, before, pair.old).rva, findFunction(store, after, pair.new).rva] as const;
  const spell = (from: Rva, to: Rva) => `${formatAddress(before.base + from)}=${formatAddress(after.base + to)}`;
  const stored = () => readPairings(store, before, after);
  store.write(() => {
    for (const [from, to] of forget.map(locate)) {
      if (!stored().some(({ rva, other_rva }) => rva === from && other_rva === to)) {
        throw new BingraphError(`${spell(from, to)} is neither pinned nor forbidden, so there is nothing to forget`);
      }
      writePairing(store, before, after, [from, to], null);
    }
    const forbidden = forbid.map(locate);
    for (const pair of forbidden) writePairing(store, before, after, pair, 'forbidden');
    for (const [from, to] of pin.map(locate)) {
      if (forbidden.some(([a, b]) => a === from && b === to)) {
        throw new BingraphError(`${spell(from, to)} cannot be both pinned and forbidden; give one of the two`);
      }
      const rival = stored().find(
        ({ rva, other_rva, verdict }) => verdict === 'pinned' && (rva === from) !== (other_rva === to),
      );
      if (rival) {
        const pinned = spell(rival.rva, rival.other_rva);
        throw new BingraphError(`${spell(from, to)} contradicts the pinned ${pinned}; add --forget ${pinned}`);
      }
      writePairing(store, before, after, [from, to], 'pinned');
    }
  });
}

/** The stored pairs, as indexes into each run's functions. */
export function loadPairings(
  { store, log }: Session,
  before: OpenRun,
  after: OpenRun,
): Record<Pairing['verdict'], Pair[]> {
  const pairs = { pinned: [] as Pair[], forbidden: [] as Pair[] };
  const indexOf = ({ program }: OpenRun, rva: Rva) => program.functions.findIndex(({ address }) => address === rva);
  for (const { rva, other_rva, verdict } of readPairings(store, before.run, after.run)) {
    const pair = [indexOf(before, rva), indexOf(after, other_rva)] as const;
    if (pair.every((index) => index >= 0)) pairs[verdict].push(pair);
    else if (verdict === 'pinned') {
      const spelled = `${formatAddress(before.run.base + rva)}=${formatAddress(after.run.base + other_rva)}`;
      log({
        facility: 'diff',
        level: 'warn',
        message: `left out the pin ${spelled}: these runs lack one of its functions`,
      });
    }
  }
  return pairs;
}

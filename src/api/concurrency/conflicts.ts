import type { ConflictSidesTable } from '../../../schema/concurrency-tables.js';
import { BingraphError } from '../../base/errors.js';
import { groupBy } from '../../base/group.js';
import { VERDICTS, verdictRank } from '../../base/verdicts.js';
import {
  readCallPaths,
  readConflicts,
  readLocations,
  readSegments,
  readThreads,
  type StoredConflict,
} from '../../store/results/read-concurrency.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { resolveRun } from '../runs/resolve.js';
import { publicRun } from '../runs/runs.js';
import type { Session } from '../session.js';
import { type OpenConcurrency, openConcurrency } from './open.js';
import type { Conflict, ConflictAccess, ConflictLocation, ConflictOptions, ConflictReport, Verdict } from './result.js';

/** The conflicts of one pair of instructions over one location that have its worst verdict. Never empty. */
type Alike = readonly StoredConflict[];

const byVerdict = (a: StoredConflict, b: StoredConflict) => verdictRank(a.verdict) - verdictRank(b.verdict);

const instructionOf = (side: ConflictSidesTable) => `${side.code_run} ${side.site} ${side.write}`;

export async function conflicts(
  session: Session,
  run?: string,
  options: ConflictOptions = {},
): Promise<ConflictReport> {
  const { mildest = 'race' } = options;
  if (!VERDICTS.includes(mildest))
    throw new BingraphError(`"${mildest}" is no verdict; give one of ${VERDICTS.join(', ')}`);
  return reportConflicts(session, await resolveRun(session, run), mildest);
}

export async function reportConflicts(session: Session, run: StoredRun, mildest: Verdict): Promise<ConflictReport> {
  const { store } = session;
  const opened = await openConcurrency(session, run);
  return store.read(() => {
    const [locations, describe] = [readLocations(store, run), describer(store, run, opened)];
    const groups = [...groupBy(readConflicts(store, run), ({ location }) => location).values()]
      .map(pairsOfInstructions)
      .sort(([a], [b]) => byVerdict(a![0]!, b![0]!) || a![0]!.location.localeCompare(b![0]!.location, 'en'));
    const listed = groups.flatMap((pairs): ConflictLocation[] => {
      const shown = pairs.filter(([first]) => verdictRank(first!.verdict) <= verdictRank(mildest));
      if (shown.length === 0) return [];
      const { name, kind, size } = locations[shown[0]![0]!.location_id]!;
      return [{ name, kind: kind as ConflictLocation['kind'], size, conflicts: shown.map(describe) }];
    });
    const count = (verdict: Verdict) => {
      const sizes = groups.map((pairs) => pairs.filter(([first]) => first!.verdict === verdict).length);
      return { conflicts: sizes.reduce((sum, size) => sum + size, 0), locations: sizes.filter(Boolean).length };
    };
    const counts = { race: count('race'), possible: count('possible'), protected: count('protected') };
    return { run: publicRun(store, run), mildest, locations: listed, counts, completeness: opened.completeness };
  });
}

/** The worst first, then by address. */
function pairsOfInstructions(ofLocation: readonly StoredConflict[]): Alike[] {
  const sorted = ofLocation.toSorted(
    (a, b) => byVerdict(a, b) || a.sides[0].site - b.sides[0].site || a.sides[1].site - b.sides[1].site,
  );
  const pairs = groupBy(sorted, ({ sides }) => sides.map(instructionOf).sort().join());
  return [...pairs.values()].map((all) => all.filter(({ verdict }) => verdict === all[0]!.verdict));
}

function describer(store: Store, run: StoredRun, { describeSite }: OpenConcurrency): (alike: Alike) => Conflict {
  const [threads, segments, paths] = [readThreads(store, run), readSegments(store, run), readCallPaths(store, run)];
  const threadOf = (side: ConflictSidesTable) => threads[segments[side.segment]!.thread]!.name;
  return (alike) => {
    const { kind, verdict, reason, sides } = alike[0]!;
    // Two writes may be stored in either order.
    const ordered = alike.map((other) =>
      instructionOf(other.sides[0]) === instructionOf(sides[0]) ? other.sides : other.sides.toReversed(),
    );
    const access = (index: 0 | 1): ConflictAccess => {
      const side = sides[index];
      const [thread, ...otherThreads] = new Set(ordered.map((both) => threadOf(both[index]!)));
      return {
        thread: thread!,
        segment: segments[side.segment]!.name,
        otherThreads,
        ...describeSite(side),
        write: side.write === 1,
        atomic: side.atomic === 1,
        locks: JSON.parse(side.locks),
        path: paths[side.call_path]!.map(describeSite),
      };
    };
    return { kind: kind as Conflict['kind'], verdict: verdict as Verdict, reason, accesses: [access(0), access(1)] };
  };
}

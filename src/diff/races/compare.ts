import { groupBy } from '../../base/group.js';
import type { Completeness, Conflict, ConflictLocation } from '../../concurrency/described.js';
import type { RunDiff } from '../diff.js';
import type { DiffedRun } from '../diffed-run.js';
import { type Identities, identities } from './counterparts.js';
import type { RaceChange, RaceDiff } from './result.js';

/** A run's races, and the conflicts that are possible. */
interface ConflictReport {
  readonly locations: readonly ConflictLocation[];
  readonly completeness: Completeness;
}

/** The worst conflict of two functions over one location. Which instructions they use is up to the compiler. */
interface Meeting {
  readonly location: ConflictLocation;
  readonly conflict: Conflict;
  /** The first must be equal for two to be the same. Failing that, the second will do. */
  readonly keys: readonly [exact: string | undefined, loose: string];
}

/** The races that only one of two runs has. */
export function compareRaces(
  [before, after]: readonly [DiffedRun, DiffedRun],
  [oldReport, newReport]: readonly [ConflictReport, ConflictReport],
  matches: RunDiff,
): RaceDiff {
  const [oldIdentities, newIdentities] = identities(before, after, matches);
  const [older, newer] = [meetings(oldReport, oldIdentities), meetings(newReport, newIdentities)];
  const isRace = ({ conflict }: Meeting) => conflict.verdict === 'race';
  const [gone, came] = unpaired(older.filter(isRace), newer.filter(isRace));
  const [fixed] = unpaired(
    gone,
    newer.filter((meeting) => !isRace(meeting)),
  );
  const change =
    (status: RaceChange['status']) =>
    ({ location, conflict }: Meeting) => ({ status, location: location.name, ...conflict });
  return {
    changes: [
      ...came.map(change('new')),
      ...fixed.map(change('fixed')),
      ...gone.filter((meeting) => !fixed.includes(meeting)).map(change('unclear')),
    ],
    kept: newer.filter(isRace).length - came.length,
    completeness: { old: oldReport.completeness, new: newReport.completeness },
  };
}

function meetings({ locations }: ConflictReport, { ofFunction, ofLocation }: Identities): Meeting[] {
  return locations.flatMap((location) => {
    const { owner, offset } = ofLocation(location);
    const byFunctions = groupBy(location.conflicts, ({ accesses }) => accesses.map(ofFunction).sort().join());
    return [...byFunctions].map(([functions, [conflict]]): Meeting => {
      const loose = JSON.stringify([functions, location.kind, location.size, owner]);
      // A frame or a class is laid out anew in each build, so the offset may differ.
      const keys = [owner && JSON.stringify([functions, location.kind, owner, offset]), loose] as const;
      return { location, conflict: conflict!, keys };
    });
  });
}

/** What is left of each list once they have been paired one to one. */
function unpaired(older: readonly Meeting[], newer: readonly Meeting[]): [Meeting[], Meeting[]] {
  const [oldLeft, newLeft] = [new Set(older), new Set(newer)];
  for (const pass of [0, 1] as const) {
    const candidates = groupBy(newLeft, ({ keys }) => keys[pass]);
    candidates.delete(undefined);
    for (const meeting of oldLeft) {
      const same = candidates.get(meeting.keys[pass])?.shift();
      if (!same) continue;
      oldLeft.delete(meeting);
      newLeft.delete(same);
    }
  }
  return [[...oldLeft], [...newLeft]];
}

import type { Providers, RunProviders } from '../../../query/computed/provider.js';
import type { Lookups } from '../../../store/graph/lookups.js';
import { linkedRuns, readResolutions } from '../../../store/runs/resolutions.js';
import type { StoredRun } from '../../../store/runs/runs.js';
import { openLifter } from '../../runs/lifter.js';
import type { Session } from '../../session.js';
import { callProviders } from './calls.js';
import { dataFlowProviders, Searches } from './data-flow.js';
import { dominanceProviders } from './dominance.js';
import { frameProviders } from './frames.js';
import type { Gaps } from './gaps.js';
import { LiftedRun } from './lifted-run.js';
import { passingProviders } from './passing.js';
import { pointerProviders } from './pointers.js';
import { Process } from './process.js';
import { valueProviders } from './values.js';

/** What depends on the code of linked libraries. For anything else they are not loaded. */
const THROUGH_LIBRARIES = ['RESULT', 'FEEDS', 'REACHES'];

/** The providers that read a run through its lifter. */
export async function meaningProviders(
  session: Session,
  runs: readonly StoredRun[],
  reads: ReadonlySet<string>,
  lookups: Lookups,
  gaps: Gaps,
): Promise<Providers> {
  const { store } = session;
  const isLinking = THROUGH_LIBRARIES.some((name) => reads.has(name));
  const programs = runs
    .map((run) => ({ members: linkedRuns(store, run), resolutions: readResolutions(store, run) }))
    .filter(({ resolutions }) => resolutions.length > 0);
  const followed = isLinking ? programs : [];
  const opened = new Map<number, LiftedRun>();
  for (const run of [...runs, ...followed.flatMap(({ members }) => members)])
    if (!opened.has(run.id))
      opened.set(run.id, new LiftedRun(store, run, await openLifter(session, run), lookups, gaps));
  const linked = followed.map(
    ({ members, resolutions }) =>
      new Searches(
        new Process(
          members.map(({ id }) => opened.get(id)!),
          resolutions,
        ),
      ),
  );
  const providersOf = ({ id, base }: StoredRun): RunProviders => {
    const lifted = opened.get(id)!;
    const searches = linked.filter(({ process }) => process.has(id));
    if (searches.length === 0) searches.push(new Searches(new Process([lifted], [])));
    const { process } = searches[0]!;
    const resolved = programs.flatMap(({ resolutions }) => resolutions.filter((row) => row.run_id === id));
    return {
      ...callProviders(lifted, new Set(resolved.map((row) => row.import - base))),
      ...dominanceProviders(lifted),
      ...frameProviders(lifted),
      ...valueProviders(lifted, process),
      ...pointerProviders(lifted, process),
      ...passingProviders(id, process),
      ...dataFlowProviders(id, searches),
    };
  };
  return new Map(runs.map((run) => [run.id, providersOf(run)]));
}

import type { ThreadsTable } from '../../../schema/concurrency-tables.js';
import { BingraphError } from '../../base/errors.js';
import { groupBy } from '../../base/group.js';
import { didYouMean } from '../../base/suggest.js';
import { verdictRank } from '../../base/verdicts.js';
import {
  readAccessSets,
  readConflicts,
  readLocations,
  readNotifications,
  readSegments,
  readSuccessors,
  readThreads,
} from '../../store/results/read-concurrency.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { resolveRun } from '../runs/resolve.js';
import { publicRun } from '../runs/runs.js';
import type { Session } from '../session.js';
import { type OpenConcurrency, openConcurrency } from './open.js';
import type {
  ProgramSegment,
  ProgramThread,
  SegmentConflict,
  SegmentGraph,
  SegmentLink,
  SegmentName,
  SegmentNotification,
  SegmentOptions,
  Verdict,
} from './result.js';

export async function segments(
  session: Session,
  nameOrPath?: string,
  options: SegmentOptions = {},
): Promise<SegmentGraph> {
  const { store } = session;
  const run = await resolveRun(session, nameOrPath);
  const opened = await openConcurrency(session, run);
  return store.read(() => {
    const threads = readThreads(store, run);
    const chosen = chooseThreads(threads, options);
    const all = describeSegments(store, run, threads, opened);
    const names = all.map(({ id, name, thread }) => ({ id, name, thread }));
    const isChosen = ({ from, to }: SegmentLink) => chosen.has(from.thread) || chosen.has(to.thread);
    return {
      run: publicRun(store, run),
      threads: threads.filter(({ name }) => chosen.has(name)).map((thread) => describeThread(thread, opened)),
      segments: all.filter(({ thread }) => chosen.has(thread)),
      notifications: notifications(store, run, names).filter(isChosen),
      conflicts: dataConflicts(store, run, names).filter(isChosen),
      completeness: opened.completeness,
    };
  });
}

function chooseThreads(threads: readonly ThreadsTable[], options: SegmentOptions): Set<string> {
  const known = threads.map(({ name }) => name);
  const unknown = options.threads?.find((name) => !known.includes(name));
  if (unknown === undefined) return new Set(options.threads?.length ? options.threads : known);
  throw new BingraphError(
    `there is no thread "${unknown}"; ${didYouMean(unknown, known) ?? '"bingraph segments" lists them'}`,
  );
}

function describeThread(thread: ThreadsTable, { describeSite }: OpenConcurrency): ProgramThread {
  const { name, kind, instance, multiple, code_run, entry, creator_run, creator, created_at } = thread;
  return {
    name,
    kind: kind as ProgramThread['kind'],
    instance,
    multiple: multiple === 1,
    entry: describeSite({ code_run, function: entry, site: entry }),
    createdAt:
      created_at === null ? null : describeSite({ code_run: creator_run!, function: creator!, site: created_at }),
  };
}

function describeSegments(
  store: Store,
  run: StoredRun,
  threads: readonly ThreadsTable[],
  { describeSite }: OpenConcurrency,
): ProgramSegment[] {
  const locations = readLocations(store, run);
  const setsOf = (table: 'segment_reads' | 'segment_writes') => {
    const sets = groupBy(readAccessSets(store, run, table), ({ segment }) => segment);
    return (id: number) => [...new Set(sets.get(id)?.map(({ location }) => locations[location]!.name))].sort();
  };
  const [reads, writes] = [setsOf('segment_reads'), setsOf('segment_writes')];
  const successors = groupBy(readSuccessors(store, run), ({ source }) => source);
  return readSegments(store, run).map((row) => ({
    id: row.id,
    name: row.name,
    thread: threads[row.thread]!.name,
    boundary: row.boundary as ProgramSegment['boundary'],
    site: describeSite({ ...row, site: row.address }),
    locks: JSON.parse(row.locks),
    waitsFor: JSON.parse(row.waits_for),
    minWait: row.min_wait,
    complete: row.complete === 1,
    unresolvedCalls: row.unresolved_calls,
    unresolvedAccesses: row.unresolved_accesses,
    reads: reads(row.id),
    writes: writes(row.id),
    next: successors.get(row.id)?.map(({ target }) => target) ?? [],
  }));
}

function notifications(store: Store, run: StoredRun, names: readonly SegmentName[]): SegmentNotification[] {
  return readNotifications(store, run).map(({ source, target, event, timing, delay }) => ({
    from: names[source]!,
    to: names[target]!,
    event,
    timing: timing as SegmentNotification['timing'],
    delay,
  }));
}

function dataConflicts(store: Store, run: StoredRun, names: readonly SegmentName[]): SegmentConflict[] {
  const rows = readConflicts(store, run)
    .filter(({ kind }) => kind !== 'event')
    .map(({ verdict, location, sides: [a, b] }) => ({
      verdict: verdict as Verdict,
      location,
      low: Math.min(a.segment, b.segment),
      high: Math.max(a.segment, b.segment),
    }))
    .sort((a, b) => a.low - b.low || a.high - b.high || verdictRank(a.verdict) - verdictRank(b.verdict));
  return [...groupBy(rows, ({ low, high }) => low * names.length + high).values()].map((ofPair) => {
    const { low, high, verdict } = ofPair[0]!;
    const worst = ofPair.filter((row) => row.verdict === verdict).map(({ location }) => location);
    return { from: names[low]!, to: names[high]!, verdict, locations: [...new Set(worst)].sort() };
  });
}

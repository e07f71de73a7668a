import { BingraphError } from '../../base/errors.js';
import type { AccessResult, CodePlace, Concurrency, SegmentResult } from '../../concurrency/result.js';
import { bulkInserter, type InsertRows } from '../graph/bulk-insert.js';
import { findAnalysis, type StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';
import { deleteConcurrency } from './remove-concurrency.js';

/** Within what an integer column holds. As picoseconds, 53 days. */
const LARGEST_INTEGER = 2 ** 62;

/** One of the analysis's inputs. */
interface StoredUnit {
  readonly run: StoredRun;
  /** The RVA of each block of its program. */
  readonly blocks: Uint32Array;
}

interface Writing {
  readonly insert: InsertRows;
  readonly units: readonly StoredUnit[];
  readonly result: Concurrency;
}

/** Each writes some of the tables. Beside it is its rough share of the time, for showing progress. */
const STEPS: readonly (readonly [write: (writing: Writing) => void, share: number])[] = [
  [writeThreads, 0],
  [writeSegments, 0],
  [writeSegmentEdges, 0.05],
  [writeBlocks, 0.55],
  [writeAccesses, 0.25],
  [writeConflicts, 0.15],
];

/** Replaces what is stored for the first unit's run, in one transaction. */
export function writeConcurrency(
  store: Store,
  units: readonly StoredUnit[],
  result: Concurrency,
  version: number,
  onProgress: (fraction: number) => void,
): void {
  store.writeResults(`the segments and conflicts of "${units[0]!.run.name}"`, () => {
    const removed = units.find(({ run }) => findAnalysis(store, run)?.id !== run.id);
    if (removed) throw new BingraphError(`the run "${removed.run.name}" was removed meanwhile; analyse it again`);
    const { id } = units[0]!.run;
    deleteConcurrency(store, id);
    const writing = { insert: bulkInserter(store, id), units, result };
    writeTotals(writing, version);
    let done = 0;
    for (const [write, share] of STEPS) {
      onProgress(done);
      write(writing);
      done += share;
    }
  });
}

const isComplete = (segment: SegmentResult) => segment.unresolvedCalls + segment.unresolvedAccesses === 0;

const whole = (value: number) => Math.min(Math.floor(value), LARGEST_INTEGER);

const picoseconds = (time: number | null) => (time === null ? null : whole(time));

function siteCells(units: readonly StoredUnit[], placeOf: (row: number) => CodePlace) {
  const runOf = (row: number) => units[placeOf(row).unit]!.run;
  return {
    code_run: (i: number) => runOf(i).id,
    function: (i: number) => runOf(i).base + placeOf(i).function,
    site: (i: number) => runOf(i).base + placeOf(i).site,
  };
}

function accessCells(units: readonly StoredUnit[], accessOf: (row: number) => Omit<AccessResult, 'location'>) {
  return {
    ...siteCells(units, (i) => accessOf(i).place),
    segment: (i: number) => accessOf(i).segment,
    atomic: (i: number) => Number(accessOf(i).atomic),
    locks: (i: number) => JSON.stringify(accessOf(i).locks),
  };
}

function writeTotals({ insert, units, result: { threads, segments, limits } }: Writing, version: number): void {
  insert('concurrency', 1, {
    version: () => version,
    libraries: () => JSON.stringify(units.slice(1).map(({ run }) => run.id)),
    threads: () => threads.length,
    segments: () => segments.length,
    incomplete_segments: () => segments.filter((segment) => !isComplete(segment)).length,
    with_unresolved_calls: () => segments.filter((segment) => segment.unresolvedCalls > 0).length,
    with_unresolved_accesses: () => segments.filter((segment) => segment.unresolvedAccesses > 0).length,
    limits: () => JSON.stringify(limits),
  });
}

function writeThreads({ insert, units, result: { threads } }: Writing): void {
  const entry = siteCells(units, (i) => threads[i]!.entry);
  const creator = siteCells(units, (i) => threads[i]!.createdAt!);
  insert('threads', threads.length, {
    id: (i) => i,
    name: (i) => threads[i]!.name,
    kind: (i) => threads[i]!.kind,
    instance: (i) => threads[i]!.instance,
    multiple: (i) => Number(threads[i]!.multiple),
    code_run: entry.code_run,
    entry: entry.function,
    creator_run: (i) => threads[i]!.createdAt && creator.code_run(i),
    creator: (i) => threads[i]!.createdAt && creator.function(i),
    created_at: (i) => threads[i]!.createdAt && creator.site(i),
  });
}

function writeSegments({ insert, units, result: { segments } }: Writing): void {
  const { site, ...code } = siteCells(units, (i) => segments[i]!.place);
  insert('segments', segments.length, {
    ...code,
    id: (i) => i,
    thread: (i) => segments[i]!.thread,
    name: (i) => segments[i]!.name,
    boundary: (i) => segments[i]!.boundary,
    address: site,
    locks: (i) => JSON.stringify(segments[i]!.locks),
    waits_for: (i) => JSON.stringify(segments[i]!.waitsFor),
    min_wait: (i) => picoseconds(segments[i]!.minWait),
    complete: (i) => Number(isComplete(segments[i]!)),
    unresolved_calls: (i) => segments[i]!.unresolvedCalls,
    unresolved_accesses: (i) => segments[i]!.unresolvedAccesses,
    block_count: (i) => segments[i]!.blocks.reduce((sum, blocks) => sum + blocks.length, 0),
  });
}

function writeSegmentEdges({ insert, result: { segments, notifications } }: Writing): void {
  const edges = segments.flatMap(({ next }, source) => next.map((target) => ({ source, target })));
  insert('segment_successors', edges.length, { source: (i) => edges[i]!.source, target: (i) => edges[i]!.target });
  insert('notifications', notifications.length, {
    source: (i) => notifications[i]!.from,
    position: (i) => i,
    target: (i) => notifications[i]!.to,
    event: (i) => notifications[i]!.event,
    timing: (i) => notifications[i]!.timing,
    delay: (i) => picoseconds(notifications[i]!.delay),
  });
}

function writeBlocks({ insert, units, result: { segments } }: Writing): void {
  for (const [unit, { run, blocks }] of units.entries()) {
    const count = segments.reduce((sum, segment) => sum + segment.blocks[unit]!.length, 0);
    const owners = new Uint32Array(count);
    const members = new Uint32Array(count);
    let next = 0;
    for (const [owner, segment] of segments.entries()) {
      const own = segment.blocks[unit]!;
      members.set(own, next);
      owners.fill(owner, next, next + own.length);
      next += own.length;
    }
    const cells = { segment: (i: number) => owners[i]!, block: (i: number) => run.base + blocks[members[i]!]! };
    if (unit === 0) insert('segment_blocks', count, cells);
    else insert('segment_library_blocks', count, { ...cells, code_run: () => run.id });
  }
}

function writeAccesses({ insert, units, result: { locations, accesses } }: Writing): void {
  insert('locations', locations.length, {
    id: (i) => i,
    name: (i) => locations[i]!.name,
    kind: (i) => locations[i]!.kind,
    size: (i) => whole(locations[i]!.size),
  });
  for (const write of [false, true]) {
    const rows = accesses
      .filter((access) => access.write === write)
      .sort((a, b) => a.segment - b.segment || a.location - b.location);
    insert(write ? 'segment_writes' : 'segment_reads', rows.length, {
      ...accessCells(units, (i) => rows[i]!),
      location: (i) => rows[i]!.location,
    });
  }
}

function writeConflicts({ insert, units, result: { conflicts, locations } }: Writing): void {
  insert('conflicts', conflicts.length, {
    id: (i) => i,
    kind: (i) => conflicts[i]!.kind,
    location_id: (i) => conflicts[i]!.location,
    location: (i) => locations[conflicts[i]!.location]!.name,
    verdict: (i) => conflicts[i]!.verdict,
    reason: (i) => conflicts[i]!.reason,
  });
  const sides = conflicts.flatMap((conflict) => conflict.sides);
  const pathIds = new Map<string, number>();
  const pathId = (path: readonly CodePlace[]) => {
    const call = siteCells(units, (i) => path[i]!);
    const text = JSON.stringify(path.map((_, i) => [call.code_run(i), call.function(i), call.site(i)]));
    if (!pathIds.has(text)) pathIds.set(text, pathIds.size);
    return pathIds.get(text)!;
  };
  insert('conflict_sides', sides.length, {
    ...accessCells(units, (i) => sides[i]!),
    conflict: (i) => i >> 1,
    side: (i) => i & 1,
    write: (i) => Number(sides[i]!.write),
    call_path: (i) => pathId(sides[i]!.path),
  });
  const paths = [...pathIds.keys()];
  insert('call_paths', paths.length, { id: (i) => i, calls: (i) => paths[i]! });
}

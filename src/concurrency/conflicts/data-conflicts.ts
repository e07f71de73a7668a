import { gcd } from '../../base/gcd.js';
import { groupBy } from '../../base/group.js';
import { arrayExtentOf } from '../extent.js';
import { keyOfStanding } from '../interpret/state.js';
import type { Access } from '../interpret/visit.js';
import type { Locations } from '../locations.js';
import type { Names } from '../names.js';
import type { MemoryObject } from '../objects.js';
import type { ConflictResult, ConflictSide } from '../result.js';
import type { SegmentFacts, Use } from '../segments.js';
import type { Schedule } from '../systemc/schedule.js';
import type { Handovers } from './handover.js';
import { type Judgement, milder, SEVERITY } from './judgement.js';
import { judge } from './verdict.js';

/** For one location and one verdict, this many pairs of segments are kept. */
export const MAX_CONFLICTS = 24;
/** Of the segments of one kind of access, this many are looked at for each other kind. */
const MAX_SEGMENTS_PAIRED = 6;
/** A signal handler may share a flag of at most this many bytes. */
const SIG_ATOMIC_SIZE = 4;

/** Accesses that any other access is judged alike against. */
interface Kind {
  readonly access: Access;
  readonly start: number;
  readonly end: number;
  /** An example for each segment that has one. */
  readonly examples: Map<SegmentFacts, Access>;
  sample?: readonly (readonly [SegmentFacts, Access])[];
}

export interface Surroundings {
  readonly names: Names;
  readonly locations: Locations;
  readonly schedule: Schedule;
  readonly handovers: Handovers;
}

/** Finds conflicts by object and then by a sweep over offsets, so only accesses that overlap are ever compared. */
export function findDataConflicts(uses: Iterable<Use>, surroundings: Surroundings) {
  const table = new ConflictTable(surroundings);
  for (const kinds of kindsByObject(uses)) {
    const byOffset = groupBy(kinds, ({ access }) => access.ref.offset);
    let open: Kind[] = [];
    for (const kind of kinds.sort((a, b) => a.start - b.start)) {
      open = [...open.filter(({ end }) => end > kind.start), kind];
      for (const other of open)
        if ((kind.access.write || other.access.write) && overlap(other.access, kind.access))
          table.add(other, kind, byOffset);
    }
  }
  return { conflicts: table.finish(), shortened: table.shortened.size };
}

function kindsByObject(uses: Iterable<Use>): Kind[][] {
  const objects = new Map<MemoryObject, Map<string, Kind>>();
  for (const { access, segments } of uses) {
    const { context, ref, size, write, atomic, certain, own, standing } = access;
    const kinds = objects.get(ref.object) ?? new Map<string, Kind>();
    objects.set(ref.object, kinds);
    const key = [
      context.thread.handle.id,
      ref.offset,
      ref.stride,
      size,
      write,
      atomic,
      certain,
      own,
      keyOfStanding(standing),
    ].join();
    const [start, end] = arrayExtentOf(ref, size);
    const kind = kinds.get(key) ?? { access, start, end, examples: new Map() };
    kinds.set(key, kind);
    for (const segment of segments) if (!kind.examples.has(segment)) kind.examples.set(segment, access);
  }
  return [...objects.values()].map((kinds) => [...kinds.values()]).filter(isShared);
}

function isShared(kinds: readonly Kind[]): boolean {
  const { thread } = kinds[0]!.access.context;
  return thread.multiple || kinds.some(({ access }) => access.context.thread !== thread);
}

/** Their extents overlap; do the fields that they take of each element? */
function overlap(a: Access, b: Access): boolean {
  const stride = gcd(a.ref.stride, b.ref.stride);
  if (stride === 0) return true;
  const ahead = (((b.ref.offset - a.ref.offset) % stride) + stride) % stride;
  return ahead < a.size || stride - ahead < b.size;
}

/** One side only sets the word and the other only tests it, which is what `sig_atomic_t` is for. */
function isSignalFlag(writer: Access, other: Access, kinds: readonly Kind[]): boolean {
  if (![writer, other].some(({ context }) => context.thread.kind === 'signal') || writer.size > SIG_ATOMIC_SIZE)
    return false;
  const handler = (writer.context.thread.kind === 'signal' ? writer : other).context.thread;
  const own = kinds.filter(
    ({ access }) => access.context.thread === handler && access.ref.offset === writer.ref.offset,
  );
  return own.every(({ access }) => access.write === own[0]!.access.write);
}

const keyOfThreads = (severity: number, a: Access, b: Access) =>
  `${severity}:${a.context.thread.handle.id},${b.context.thread.handle.id}`;

interface Found {
  readonly judgement: Judgement;
  readonly sides: readonly [readonly [SegmentFacts, Access], readonly [SegmentFacts, Access]];
}

class ConflictTable {
  /** The locations that have more conflicts than are kept. */
  readonly shortened = new Set<number>();
  private readonly byLocation = new Map<
    number,
    { found: Map<string, Found>; counts: number[]; threads: Set<string> }
  >();

  constructor(private readonly surroundings: Surroundings) {}

  add(a: Kind, b: Kind, byOffset: ReadonlyMap<number, readonly Kind[]>): void {
    const [writer, other] = a.access.write ? [a, b] : [b, a];
    const kinds = byOffset.get(writer.access.ref.offset)!;
    const { names, locations } = this.surroundings;
    let general = judge(writer.access, other.access, names);
    if (!general) return;
    if (isSignalFlag(writer.access, other.access, kinds))
      general = milder(general, { verdict: 'possible', reason: 'it may be a flag of type sig_atomic_t' });
    if (general.verdict === 'race' && kinds.some(({ access }) => access.atomic && access.ref.offset === writer.start))
      general = { verdict: 'possible', reason: 'it is used atomically elsewhere, and these may be atomic too' };
    const narrower =
      writer.access.ref.stride !== other.access.ref.stride
        ? writer.access.ref.stride === 0
        : writer.start >= other.start;
    const location = locations.of((narrower ? writer : other).access);
    const isProcess = writer.access.context.thread.isProcess;
    if (!isProcess && this.isFull(location, general, writer.access, other.access)) return;
    const limit = isProcess ? Number.POSITIVE_INFINITY : MAX_SEGMENTS_PAIRED;
    if (writer.examples.size > limit || other.examples.size > limit) this.shortened.add(location);
    const theirs = sample(other, limit);
    for (const mine of sample(writer, limit)) {
      for (const yours of theirs)
        this.record(location, { judgement: this.refine(general, mine[0], yours[0]), sides: [mine, yours] });
    }
  }

  finish(): ConflictResult[] {
    const side = ([segment, access]: Found['sides'][number]): ConflictSide => ({
      segment: segment.index,
      place: access.context.place(access.site),
      write: access.write,
      atomic: access.atomic,
      locks: this.surroundings.names.ofLocks(access.standing.locks),
      path: access.context.path(),
    });
    return [...this.byLocation].flatMap(([location, { found }]) =>
      [...found.values()].map(({ judgement, sides }): ConflictResult => {
        const kind = sides[1][1].write ? 'write-write' : 'read-write';
        return { kind, location, ...judgement, sides: [side(sides[0]), side(sides[1])] };
      }),
    );
  }

  private isFull(location: number, { verdict }: Judgement, a: Access, b: Access): boolean {
    const entry = this.byLocation.get(location);
    const severity = SEVERITY[verdict];
    const isFull =
      entry !== undefined &&
      entry.counts[severity]! >= MAX_CONFLICTS &&
      entry.threads.has(keyOfThreads(severity, a, b));
    if (isFull) this.shortened.add(location);
    return isFull;
  }

  private refine(general: Judgement, a: SegmentFacts, b: SegmentFacts): Judgement {
    if (general.verdict === 'protected') return general;
    const { schedule, handovers } = this.surroundings;
    if (!a.segment.thread.isProcess || !b.segment.thread.isProcess)
      return general.verdict === 'race' ? milder(general, handovers.judge(a, b)) : general;
    return milder(schedule.judge(a, b), general);
  }

  /** Keeps the worst of what is found for one pair of segments, and at least one conflict for each pair of threads. */
  private record(location: number, next: Found): void {
    const entry = this.byLocation.get(location) ?? {
      found: new Map<string, Found>(),
      counts: [0, 0, 0],
      threads: new Set<string>(),
    };
    this.byLocation.set(location, entry);
    const [[a], [b, second]] = next.sides;
    const key = second.write
      ? `w${Math.min(a.index, b.index)},${Math.max(a.index, b.index)}`
      : `r${a.index},${b.index}`;
    const severity = SEVERITY[next.judgement.verdict];
    const known = entry.found.get(key);
    if (known && SEVERITY[known.judgement.verdict] <= severity) return;
    const threads = keyOfThreads(severity, next.sides[0][1], second);
    if (
      !known &&
      !a.segment.thread.isProcess &&
      entry.counts[severity]! >= MAX_CONFLICTS &&
      entry.threads.has(threads)
    ) {
      this.shortened.add(location);
      return;
    }
    entry.threads.add(threads);
    entry.counts[severity]!++;
    entry.found.set(key, next);
  }
}

/** At most `limit` entries, spread evenly. */
function sample(kind: Kind, limit: number): readonly (readonly [SegmentFacts, Access])[] {
  const step = Math.max(1, Math.ceil(kind.examples.size / limit));
  kind.sample ??= [...kind.examples].filter((_, index) => index % step === 0);
  return kind.sample;
}

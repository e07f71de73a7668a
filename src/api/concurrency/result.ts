import type {
  ConflictTraits,
  LocationResult,
  NotificationTraits,
  SegmentTraits,
  ThreadKind,
  Verdict,
} from '../../concurrency/result.js';
import type { SourceLine } from '../../load/image.js';
import type { Run } from '../runs/runs.js';

export type { Verdict };

/** An instruction, in the program's run or in a library's. */
export interface CodeSite {
  readonly run: string;
  readonly function: string;
  readonly functionAddress: bigint;
  readonly address: bigint;
  readonly source: SourceLine | null;
}

/** How much of a program the analysis saw. A race may hide in what it did not. */
export interface Completeness {
  readonly threads: number;
  readonly segments: number;
  readonly incompleteSegments: number;
  /** How many segments have a call, and how many an access, whose target is not known. */
  readonly withUnresolvedCalls: number;
  readonly withUnresolvedAccesses: number;
  /** The runs that segments were followed into. */
  readonly libraries: readonly Pick<Run, 'name' | 'path'>[];
  /** Where the analysis as a whole cut something short, as sentences. */
  readonly limits: readonly string[];
}

export interface ConflictOptions {
  /** The mildest verdict to list: `race` by default, and `protected` for all. */
  readonly mildest?: Verdict;
}

export interface ConflictAccess extends CodeSite {
  readonly thread: string;
  readonly segment: string;
  /** Further threads in which the instruction has the same conflict. */
  readonly otherThreads: readonly string[];
  readonly write: boolean;
  readonly atomic: boolean;
  readonly locks: readonly string[];
  /** The calls that lead from the thread's entry to its function. */
  readonly path: readonly CodeSite[];
}

/** A pair of instructions, with the worst verdict of any pair of segments that they meet in. */
export interface Conflict extends ConflictTraits {
  /** The first writes. */
  readonly accesses: readonly [ConflictAccess, ConflictAccess];
}

/** Locations of one name count as one. */
export interface ConflictLocation extends LocationResult {
  /** The worst first. */
  readonly conflicts: readonly Conflict[];
}

export interface ConflictReport {
  readonly run: Run;
  readonly mildest: Verdict;
  /** By their worst verdict, then by name. */
  readonly locations: readonly ConflictLocation[];
  /** Whether they are listed or not. */
  readonly counts: Readonly<Record<Verdict, { readonly conflicts: number; readonly locations: number }>>;
  readonly completeness: Completeness;
}

export interface SegmentOptions {
  /** Only the segments of these threads, and their links with any other. */
  readonly threads?: readonly string[];
}

export interface ProgramThread {
  readonly name: string;
  readonly kind: ThreadKind;
  readonly instance: string | null;
  readonly multiple: boolean;
  readonly entry: CodeSite;
  readonly createdAt: CodeSite | null;
}

export interface SegmentName {
  /** Its `id` in queries. */
  readonly id: number;
  readonly name: string;
  readonly thread: string;
}

export interface ProgramSegment extends SegmentName, SegmentTraits {
  /** Of its boundary. */
  readonly site: CodeSite;
  readonly complete: boolean;
  /** The names of locations, sorted. */
  readonly reads: readonly string[];
  readonly writes: readonly string[];
}

export interface SegmentLink {
  readonly from: SegmentName;
  readonly to: SegmentName;
}

export interface SegmentNotification extends SegmentLink, NotificationTraits {}

/** One for each pair of segments, which has the lower id in `from`. */
export interface SegmentConflict extends SegmentLink {
  /** The worst. */
  readonly verdict: Verdict;
  /** The locations that have that verdict. */
  readonly locations: readonly string[];
}

export interface SegmentGraph {
  readonly run: Run;
  readonly threads: readonly ProgramThread[];
  readonly segments: readonly ProgramSegment[];
  readonly notifications: readonly SegmentNotification[];
  /** Over data. */
  readonly conflicts: readonly SegmentConflict[];
  readonly completeness: Completeness;
}

/** A race of one run that the other does not have. It is `unclear` if the new run still has it as possible. */
export interface RaceChange extends Conflict {
  readonly status: 'new' | 'fixed' | 'unclear';
  /** Like the accesses, as in the new run for a new race, and otherwise as in the old. */
  readonly location: string;
}

export interface RaceDiff {
  /** One for each location and pair of functions; the new ones first. */
  readonly changes: readonly RaceChange[];
  /** How many both runs have. */
  readonly kept: number;
  readonly completeness: { readonly old: Completeness; readonly new: Completeness };
}

import type { CodeSite, Completeness, ConflictLocation } from '../../concurrency/described.js';
import type { NotificationTraits, SegmentTraits, ThreadKind, Verdict } from '../../concurrency/result.js';
import type { Run } from '../runs/runs.js';

export type * from '../../concurrency/described.js';
export type * from '../../diff/races/result.js';
export type { Verdict };

export interface ConflictOptions {
  /** The mildest verdict to list: `race` by default, and `protected` for all. */
  readonly mildest?: Verdict;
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

import type { ChangeKind } from '../../diff/compare/changes.js';
import type { RaceDiff } from '../concurrency/result.js';
import type { Run } from '../runs/runs.js';

export type DiffStatus = 'changed' | 'added' | 'removed' | 'unchanged';

/** What a diff can be filtered by. `changed` stands for every kind of change. */
export type DiffKind = ChangeKind | Exclude<DiffStatus, 'unchanged'>;

export interface DiffOptions {
  /** List the unchanged functions too. */
  readonly all?: boolean;
  /** Leave out what is of none of these kinds. */
  readonly only?: readonly DiffKind[];
  /** Leave out what is of no other kind than these. */
  readonly ignore?: readonly DiffKind[];
  /** Pairs to match whatever the evidence. Like `forbid`, they are stored, and hold in later diffs. */
  readonly pin?: readonly FunctionPair[];
  readonly forbid?: readonly FunctionPair[];
  /** Pairs that are to be neither pinned nor forbidden any longer. */
  readonly forget?: readonly FunctionPair[];
  /** Carry names and comments from the old run to the matched functions of the new. */
  readonly port?: boolean;
  /** Compare the races too, finding them first where that has not been done. */
  readonly conflicts?: boolean;
}

/** Each is a function's name, symbol or entry address. */
export interface FunctionPair {
  readonly old: string | bigint;
  readonly new: string | bigint;
}

export interface DiffedFunction {
  readonly address: bigint;
  readonly name: string;
  readonly comment?: string;
}

/** A function that was added or removed has one side, no changes, and null for the rest. */
export interface FunctionDiff {
  readonly status: DiffStatus;
  readonly old: DiffedFunction | null;
  readonly new: DiffedFunction | null;
  /** From 0 to 1, and 1 only if unchanged. */
  readonly similarity: number | null;
  /** That the match is right, from 0 to 1. */
  readonly confidence: number | null;
  readonly matchedBy: string | null;
  /** In instructions. */
  readonly editDistance: number | null;
  /** The edit distance per aligned row, from 0 to 1. */
  readonly relativeEditDistance: number | null;
  /** How many blocks each side has, and how many pairs of them were matched. */
  readonly blocks: { readonly old: number; readonly new: number; readonly matched: number } | null;
  readonly changes: readonly ChangeKind[];
  /** How much the change deserves a look. Only the order means anything; 0 if unchanged. */
  readonly priority: number | null;
  /** What the priority rests on, such as `+1 check` or `3 line numbers`. */
  readonly highlights: readonly string[];
}

/** Each list is sorted. */
export interface CameAndWent {
  readonly added: readonly string[];
  readonly removed: readonly string[];
}

/** A size is null on the side that lacks the section. */
export interface SectionDiff {
  readonly name: string;
  readonly oldSize: number | null;
  readonly newSize: number | null;
}

export interface DiffedData {
  readonly address: bigint;
  readonly name: string;
  readonly size: number;
  /** At the first difference: bytes in hex, a quoted string, or `&` and what a pointer leads to. */
  readonly value: string;
}

/** A variable or table that starts out with another value. */
export interface DataDiff {
  readonly old: DiffedData;
  readonly new: DiffedData;
  /** Of the values shown, in bytes from the addresses. */
  readonly offset: number;
}

export interface Diff {
  readonly old: Run;
  readonly new: Run;
  /** How many functions have each status, whether they are listed or not, after `only` and `ignore`. */
  readonly counts: Readonly<Record<DiffStatus, number>>;
  /** How many functions `only` and `ignore` left out. */
  readonly filteredOut: number;
  /** The changed ones by falling priority, then the added, the removed and the unchanged, each by address. */
  readonly functions: readonly FunctionDiff[];
  readonly imports: CameAndWent;
  readonly exports: CameAndWent;
  readonly strings: CameAndWent;
  /** Those that came, went or changed their size. */
  readonly sections: readonly SectionDiff[];
  /** The bytes that instructions take up. */
  readonly codeSize: { readonly old: number; readonly new: number };
  readonly data: readonly DataDiff[];
  /** With `conflicts`. */
  readonly races?: RaceDiff;
  /** With `port`: how many were carried over, and how many gave way to what the user wrote. */
  readonly ported?: { readonly names: number; readonly comments: number; readonly kept: number };
}

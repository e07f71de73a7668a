import type { ChangeKind } from './compare/changes.js';

export type DiffStatus = 'changed' | 'added' | 'removed' | 'unchanged';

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

/** What came and went, apart from functions. */
export interface Inventory {
  readonly imports: CameAndWent;
  readonly exports: CameAndWent;
  readonly strings: CameAndWent;
  /** Those that came, went or changed their size. */
  readonly sections: readonly SectionDiff[];
  /** The bytes that instructions take up. */
  readonly codeSize: { readonly old: number; readonly new: number };
}

import type { ChangeKind } from '../../diff/compare/changes.js';
import type { DataDiff, DiffStatus, FunctionDiff, Inventory } from '../../diff/result.js';
import type { RaceDiff } from '../concurrency/result.js';
import type { Run } from '../runs/runs.js';

export type * from '../../diff/result.js';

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

export interface Diff extends Inventory {
  readonly old: Run;
  readonly new: Run;
  /** How many functions have each status, whether they are listed or not, after `only` and `ignore`. */
  readonly counts: Readonly<Record<DiffStatus, number>>;
  /** How many functions `only` and `ignore` left out. */
  readonly filteredOut: number;
  /** The changed ones by falling priority, then the added, the removed and the unchanged, each by address. */
  readonly functions: readonly FunctionDiff[];
  readonly data: readonly DataDiff[];
  /** With `conflicts`. */
  readonly races?: RaceDiff;
  /** With `port`: how many were carried over, and how many gave way to what the user wrote. */
  readonly ported?: { readonly names: number; readonly comments: number; readonly kept: number };
}

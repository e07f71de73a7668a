import type { Completeness, Conflict } from '../../concurrency/described.js';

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

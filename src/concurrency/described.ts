/** Conflicts with names and addresses in place of indexes, as users see them. */
import type { SourceLine } from '../load/image.js';
import type { ConflictTraits, LocationResult } from './result.js';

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
  readonly libraries: readonly { readonly name: string; readonly path: string }[];
  /** Where the analysis as a whole cut something short, as sentences. */
  readonly limits: readonly string[];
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

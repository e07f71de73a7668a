import type { Rva } from '../base/address.js';
import { align } from './compare/align.js';
import { type Comparison, compare } from './compare/compare.js';
import { Counterparts } from './compare/counterparts.js';
import { type Counterpart, matchGlobals } from './compare/globals.js';
import { type ChangedData, compareInitialData } from './compare/initial-data.js';
import type { RunIndex } from './index/run-index.js';
import { NONE, type Pair } from './keys.js';
import { type Match, type Matching, matchFunctions, type Pins } from './match/match.js';
import { type Rank, rank } from './rank/rank.js';

export type ComparedPair = Match & Comparison & Rank;

/** Functions are indexes into their run's `Program.functions`. Each list is by address. */
export interface RunDiff {
  readonly pairs: readonly ComparedPair[];
  readonly removed: readonly number[];
  readonly added: readonly number[];
  readonly data: readonly ChangedData[];
  /** By the addresses that the old run's instructions use. */
  readonly globals: ReadonlyMap<Rva, Counterpart>;
}

export function diffRuns(before: RunIndex, after: RunIndex, pins: Pins = {}): RunDiff {
  return compareMatches(before, after, matchFunctions(before, after, pins));
}

export function compareMatches(before: RunIndex, after: RunIndex, matching: Matching): RunDiff {
  const matches = matching.matches.toSorted((a, b) => a.before - b.before);
  const alignments = matches.map((match) =>
    align(
      { run: before, matchOf: matching.before, index: match.before },
      { run: after, matchOf: matching.after, index: match.after },
    ),
  );
  const globals = matchGlobals(before, after, alignments);
  const counterparts = new Counterparts(before, after, matching, globals);
  const comparisons = alignments.map((alignment) => compare(alignment, counterparts));
  const ranks = rank(before, after, matching, comparisons);
  const named = before.places.namedItems().pairWith(after.places.namedItems());
  const voted = [...globals].flatMap(([from, to]): Pair[] =>
    to.corroborated || to.inStep ? [[from, to.address]] : [],
  );
  return {
    pairs: matches.map((match, i) => ({ ...match, ...comparisons[i]!, ...ranks[i]! })),
    data: compareInitialData(counterparts, [...named, ...voted, ...counterparts.agreeing]),
    globals,
    removed: unmatched(matching.before),
    added: unmatched(matching.after),
  };
}

function unmatched(matchOf: Int32Array): number[] {
  return [...matchOf.keys()].filter((index) => matchOf[index] === NONE);
}

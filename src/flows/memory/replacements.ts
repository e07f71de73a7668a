import type { Value } from '../../ir/value.js';
import { filledUpTo, type KnownWrite } from './known-writes.js';
import { certain, type Root } from './place.js';
import type { Pointers } from './pointers.js';

/** What a statement surely puts an end to: the bytes up to `end`, or without one, the text at `start`. */
export interface Replacement {
  readonly statement: Value;
  readonly root: Root;
  readonly start: number;
  readonly end?: number;
  /** A lone zero, which ends a text only if that is where an object starts. */
  readonly isEmpty?: boolean;
}

const LONGEST_STORED = 256;

export function replacementsOf(pointers: Pointers, writes: readonly KnownWrite[]): Replacement[] {
  const found: Replacement[] = writes.map(({ statement, root, start, end }) => ({ statement, root, start, end }));
  for (const write of writes.filter(({ isTerminated }) => isTerminated)) {
    const { statement, root } = write;
    const beside = writes.filter((other) => other.root === root && other.statement.block === statement.block);
    // Compilers store a short string in pieces.
    const pieces = beside.filter(
      ({ start, filled }) => filled > 0 && start < write.start && write.start - start <= LONGEST_STORED,
    );
    const start = Math.min(
      write.start,
      ...pieces.map((piece) => piece.start).filter((at) => filledUpTo(pieces, at) >= write.start),
    );
    found.push({ statement, root, start, isEmpty: start === write.start && write.filled === 0 });
  }
  for (const [statement, call] of pointers.libraryCalls) {
    for (const [position, value] of call.arguments.entries()) {
      const place = call.replacesText(position) ? certain(pointers.placesOf(value)) : undefined;
      if (place) found.push({ statement, root: place.root, start: place.offsets.low });
    }
  }
  return found;
}

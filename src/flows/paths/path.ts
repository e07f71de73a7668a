import { BEHIND, coversRange, overlaps, type Range } from './range.js';

/**
 * Which part of a value the data is in. `any` is the value and all that lies behind it, `number` is the value alone,
 * and a link is the `rest` of what is stored in a range behind it.
 */
export type Path = 'any' | 'number' | Link;

export interface Link {
  readonly range: Range;
  readonly rest: Path;
}

export const isLink = (path: Path): path is Link => typeof path !== 'string';

/** What a node stands for: itself, and the object behind it. */
export const WHOLE: readonly Path[] = ['number', { range: BEHIND, rest: 'any' }];

export const MOST_DEPTH = 4;

export function depthOf(path: Path): number {
  return isLink(path) ? 1 + depthOf(path.rest) : 0;
}

export function covers(a: Path, b: Path): boolean {
  if (a === b || a === 'any') return true;
  return isLink(a) && isLink(b) && coversRange(a.range, b.range) && covers(a.rest, b.rest);
}

/** The path lies in what its node stands for, and not in an object that happens to follow. */
export function isInWhole(path: Path): boolean {
  return !isLink(path) || (overlaps(path.range, BEHIND) && staysInObjects(path.rest));
}

function staysInObjects(path: Path): boolean {
  return !isLink(path) || (path.range.floor <= 0 && staysInObjects(path.rest));
}

import { stepsOf } from './offsets.js';
import { covers, isLink, type Path } from './path.js';
import { awayFromBase, towardsBase } from './range.js';

/**
 * A path came back to its node. If it only moved, a pointer is walking over memory: gives the path for any number of
 * rounds, or undefined if such a walk does not get to the data. Otherwise gives `later`.
 */
export function widened(earlier: Path, later: Path, isForward: boolean): Path | undefined {
  if (!isLink(earlier) || !isLink(later) || !covers(earlier.rest, later.rest)) return later;
  const [a, b] = [earlier.range, later.range];
  const moves = [b.start - a.start, b.end - a.end].filter((move) => !Number.isNaN(move));
  const [move = a.origin < b.origin ? 1 : 0] = moves;
  if (move === 0 || !Number.isFinite(move) || moves.some((other) => other !== move)) return later;
  const range = isForward ? awayFromBase(a, stepsOf(-move)) : towardsBase(a, stepsOf(move));
  return range && { range, rest: earlier.rest };
}

/** Which object a pointer means, and so what its accesses are judged against. */
import { formatAddress } from '../../base/address.js';
import type { Path } from '../search/path.js';
import type { Anchored, Term } from '../solve/term.js';
import { stackOffset } from './pointers.js';

/** What a function may use below the stack pointer. */
const RED_ZONE = 128;
/** A variable this small is no array, and an index from it is meant for what follows it. */
const LARGEST_SCALAR = 8;

export interface MemoryObject {
  readonly name: string;
  /** Its offset in its address space. */
  readonly start: number;
  readonly size: Term;
  /** Both its size and that the pointer means it. Otherwise leaving it is no more than a `may`. */
  readonly isCertain: boolean;
}

/** The stretch of a frame around `anchor` that holds no return address, saved register or canary. */
export function stackObject(path: Path, { anchor }: Anchored): MemoryObject | undefined {
  const { frames } = path.state;
  const depth = frames.findLastIndex(({ top }) => anchor < top);
  const frame = frames[depth];
  if (!frame) return undefined;
  const word = path.subject.isa.pointerSize;
  const bottom = frames[depth + 1]?.top ?? stackOffset(path) - RED_ZONE;
  // A pointer just past an array, or just before one, may lie on a guard; then either side can be meant.
  const isOnGuard = frame.guards.some((guard) => anchor >= guard && anchor < guard + word);
  const guards = isOnGuard ? [] : frame.guards;
  const start = Math.max(bottom, ...guards.filter((guard) => guard < anchor).map((guard) => guard + word));
  const end = Math.min(frame.top, ...guards.filter((guard) => guard > anchor));
  // Where a call pushes nothing, the top of one frame is also the end of its last variable.
  const isAtEdge = anchor === bottom && depth + 1 < frames.length && path.subject.isa.convention.linkRegister !== null;
  const lowest = isAtEdge ? stackOffset(path) : start;
  const name = `the stack variables of ${path.subject.nameAt(frame.owner)}`;
  return { name, start: lowest, size: path.word(Math.max(0, end - lowest)), isCertain: anchor >= bottom };
}

/** `offset` is where the access is, if that is known. */
export function globalObject(
  path: Path,
  { anchor, hold }: Anchored,
  offset: number | undefined,
): MemoryObject | undefined {
  const { subject } = path;
  const isBefore = offset !== undefined && offset < anchor;
  const previous = subject.dataAt(anchor - 1);
  // A pointer just past one variable is also the start of the next.
  const item = isBefore && previous && previous.address + previous.size === anchor ? previous : subject.dataAt(anchor);
  if (!item) return undefined;
  // `table[i - 1]` is compiled as an index from just before the table, which is the end of its neighbour.
  const couldMeanNext = hold === 'indexed' && (item.size <= LARGEST_SCALAR || anchor - item.address >= item.size / 2);
  return {
    name: item.name,
    start: item.address,
    size: path.word(item.size),
    isCertain: subject.hasDeclaredSize(item) && !couldMeanNext,
  };
}

export function heapObject(path: Path, index: number): MemoryObject | undefined {
  const { size, site, isFreed } = path.state.heap[index]!;
  const name = `the ${isFreed ? 'freed ' : ''}block allocated at ${formatAddress(path.subject.absolute(site))}`;
  const usable = isFreed ? path.word(0) : size;
  return usable && { name, start: 0, size: usable, isCertain: true };
}

import type { Rva } from '../../base/address.js';
import { depthOf, isInWhole, isLink, type Path } from '../paths/path.js';
import { TEXT, THROUGH, WORD } from '../paths/range.js';

/** Doubts beyond this are all alike. */
const MOST_DOUBT = 6;

/**
 * How much less likely a way gets when its path changes. In a large program nearly everything may reach everything by
 * some chain of such steps, so a search takes the likely ways first and gives up sooner on the others.
 */
export function doubtOf(from: Path, to: Path): number {
  if (from === to || !isLink(to)) return 0;
  const isNew = !isLink(from) || depthOf(to) > depthOf(from);
  const isVague = isBlurred(to) && (isNew || !isBlurred(from));
  return Number(isVague) + Number(isNew && depthOf(to) > 2) + Number(isNew && (to.range.marks & THROUGH) !== 0);
}

/** A number that goes through memory meets the program's counters and flags. That is one doubt, however often. */
export function doubtAfter(doubt: number, from: Path, to: Path): number {
  const isStored = from === 'number' && isLink(to) && (to.range.marks & WORD) !== 0;
  return Math.max(doubt + doubtOf(from, to), Number(isStored));
}

/** It may be any field of its object. */
function isBlurred(path: Path): boolean {
  return (
    isLink(path) && path.range.end - path.range.start === Infinity && !path.range.stride && !(path.range.marks & TEXT)
  );
}

/** Data beyond the object that a callee is given is seldom used there. */
export const doubtOfEntry = (path: Path): number => Number(!isInWhole(path));

const LIKELY_USERS = 24;

/**
 * Where very many functions use one global, it mostly serves several purposes, as a scratch buffer does. Functions
 * that lie near each other come from one source file, and are the likeliest to mean the same by it.
 */
export function doubtsOfUsers(users: readonly Rva[], neighbours: readonly Rva[], from: Rva): Map<Rva, number> {
  const nearest = [...new Set([from, ...users])].sort((a, b) => Math.abs(a - from) - Math.abs(b - from));
  const doubts = new Map(nearest.map((user, rank) => [user, 2 * Math.floor(rank / LIKELY_USERS)]));
  for (const [rank, user] of [...new Set(neighbours)].entries())
    if (!doubts.has(user)) doubts.set(user, 2 + Math.floor(rank / LIKELY_USERS));
  return doubts;
}

/** A queue that gives what is least doubted first, and among that the oldest. */
export class Agenda<Item> {
  /** Of the item that was taken last. */
  doubt = 0;
  private readonly queues = Array.from({ length: MOST_DOUBT + 1 }, () => ({ items: [] as Item[], next: 0 }));

  add(item: Item, doubt: number): void {
    const level = Math.min(doubt, MOST_DOUBT);
    this.queues[level]!.items.push(item);
  }

  take(): Item | undefined {
    this.doubt = this.queues.findIndex(({ items, next }) => next < items.length);
    const queue = this.queues[this.doubt];
    return queue?.items[queue.next++];
  }
}

import { extentOf } from '../extent.js';
import type { Access } from '../interpret/visit.js';
import type { Names } from '../names.js';
import type { Ref } from '../objects.js';
import type { Lock } from '../threads.js';
import { sameRef } from '../values.js';
import { type Judgement, milder } from './judgement.js';
import { orderOf } from './order.js';

/** Less than two POSIX mutexes take, so no array of them fits between a lock and a field this close. */
const SMALL_ELEMENT = 48;

/** How the mangled name of a function's static variable starts. */
const LOCAL_STATIC = '_ZZ';

const isProtected = (reason: string): Judgement => ({ verdict: 'protected', reason });
const isPossible = (reason: string): Judgement => ({ verdict: 'possible', reason });

/** Judges two accesses that may overlap, by all but the segments that they are in. Undefined if they cannot conflict. */
export function judge(a: Access, b: Access, names: Names): Judgement | undefined {
  const [first, second] = [a.context.thread, b.context.thread];
  const { object } = a.ref;
  if (first === second) {
    const isEachOnesOwn = (a.own && b.own) || (object.context?.thread.multiple === true && !object.published);
    if (!first.multiple || isEachOnesOwn || (first.isProcess && object.multiple)) return undefined;
  }
  // Elaboration and sc_main's own code never run beside a process.
  if (first.isProcess !== second.isProcess && (first.kind === 'main' || second.kind === 'main')) return undefined;
  const reasons = [
    first.isProcess && second.isProcess ? undefined : orderOf(a, b),
    a.atomic && b.atomic ? isProtected('both are atomic') : undefined,
    judgeLocks(a, b, names),
    judgeGuards(a, b),
    doubtAbout(a, b),
  ];
  return reasons.reduce<Judgement>(milder, { verdict: 'race', reason: raceReason(a, b) });
}

function raceReason(a: Access, b: Access): string {
  const held = [a, b].filter(({ standing }) => standing.locks.length > 0).length;
  const shared = a.standing.locks.some(
    ({ ref }) => ref && b.standing.locks.some((other) => other.ref && sameRef(ref, other.ref)),
  );
  return shared
    ? 'both hold the lock only for reading'
    : ['neither holds a lock', 'only one holds a lock', 'they hold different locks'][held]!;
}

/** Those who come later skip the guard of a static variable, which is safe only for what is reached through it. */
function judgeGuards(a: Access, b: Access): Judgement | undefined {
  if (![a, b].some(({ standing }) => standing.locks.some(({ kind }) => kind === 'guard'))) return undefined;
  const { origin } = a.ref.object;
  return origin.kind !== 'image' || origin.unit.dataAt(a.ref.offset)?.symbol?.startsWith(LOCAL_STATIC)
    ? isProtected('a static variable is initialised once')
    : isPossible('one runs while a static variable is initialised, which the other may wait for');
}

function judgeLocks(a: Access, b: Access, names: Names): Judgement | undefined {
  const pairs = a.standing.locks.flatMap((mine) => b.standing.locks.map((theirs) => [mine, theirs] as const));
  const judgements = pairs.map(([mine, theirs]) =>
    mine.shared && theirs.shared ? undefined : judgePair(mine, theirs, a, names),
  );
  return judgements.reduce((best, next) => (best ? milder(best, next) : next), undefined);
}

function judgePair(mine: Lock, theirs: Lock, { ref: place }: Access, names: Names): Judgement | undefined {
  if (!mine.ref || !theirs.ref) return isPossible('a lock that one holds is not known');
  const { name } = names.of(mine.ref);
  const isOne = mine.certain && theirs.certain && !mine.ref.object.multiple;
  if (!sameRef(mine.ref, theirs.ref)) {
    return !(mine.certain && theirs.certain) &&
      (mine.ref.object === theirs.ref.object || mine.ref.stride + theirs.ref.stride === 0)
      ? isPossible('they may hold the same lock')
      : undefined;
  }
  if (isOne) return isProtected(mine.kind === 'once' ? `ordered by the one-time call on ${name}` : `both hold ${name}`);
  const isInside =
    mine.ref.object === place.object &&
    (place.object.origin.kind === 'image' ? inOneElement(mine.ref, place) : mine.ref.stride === place.stride);
  return isInside
    ? isProtected(`both hold the lock in the same object, ${name}`)
    : isPossible(`both hold one of the locks at ${name}, perhaps not the same`);
}

/** A stride may be only a factor of the element's size, so fields that lie close together count as well. */
function inOneElement(lock: Ref, place: Ref): boolean {
  const isNear = Math.abs(lock.offset - place.offset) < Math.max(lock.stride, SMALL_ELEMENT);
  return (
    place.stride > 0 &&
    lock.stride > 0 &&
    lock.stride % place.stride === 0 &&
    isNear &&
    extentOf(lock, 1)[0] === extentOf(place, 1)[0]
  );
}

function doubtAbout(a: Access, b: Access): Judgement | undefined {
  if (a.ref.stride > 0 || b.ref.stride > 0) return isPossible('an index is not known');
  if (!a.certain || !b.certain) return isPossible('a pointer may point elsewhere');
  if (a.ref.object.multiple) return isPossible('they may use different objects of one origin');
  if (a.standing.guessed || b.standing.guessed)
    return isPossible('it is not certain that a thread gets there, or which locks it then holds');
  if (a.standing.claims?.some((mine) => b.standing.claims?.some((theirs) => sameRef(mine, theirs))))
    return isPossible('both may hold a spinlock that is made of atomics');
  if (a.standing.polled || b.standing.polled) return isPossible('one waits in a loop for a flag, which may order them');
  if (a.atomic || b.atomic) return isPossible('one is atomic, and an atomic load or store can look like a plain one');
  return undefined;
}

import type { Access } from '../interpret/visit.js';
import type { Bits, Thread } from '../threads.js';
import type { Judgement } from './judgement.js';

const BY_CREATE: Judgement = { verdict: 'protected', reason: 'ordered by create' };
const BY_JOIN: Judgement = { verdict: 'protected', reason: 'ordered by join' };
const PERHAPS_JOINED: Judgement = { verdict: 'possible', reason: 'a thread may have been joined by then' };
const PERHAPS_OTHER_INSTANCE: Judgement = {
  verdict: 'possible',
  reason: 'they are ordered only within one instance of the parent thread',
};

/** A thread and its ancestors, the oldest first. */
function lineage(thread: Thread): Thread[] {
  return thread.parent ? [...lineage(thread.parent), thread] : [thread];
}

/** What creating and joining threads says about two accesses; undefined if they can run in parallel. */
export function orderOf(a: Access, b: Access): Judgement | undefined {
  const [mine, theirs] = [lineage(a.context.thread), lineage(b.context.thread)];
  let common = 0;
  while (common < mine.length && mine[common] === theirs[common]) common++;
  const [left, right] = [mine.slice(common), theirs.slice(common)];
  if (common === 0 || left.length + right.length === 0) return undefined;
  const order =
    left.length === 0
      ? against(a.standing, right)
      : right.length === 0
        ? against(b.standing, left)
        : betweenSiblings(left, right);
  if (!order || !mine[common - 1]!.multiple) return order;
  // Another instance of the common ancestor has its own children, and orders none of this one's.
  return a.ref.object.context?.thread.multiple
    ? order
    : left.length > 0 && right.length > 0
      ? undefined
      : PERHAPS_OTHER_INSTANCE;
}

/** How a point in a thread stands to the last of a chain of its descendants. */
function against(
  { running, joined }: { running: Bits; joined: Bits },
  chain: readonly Thread[],
): Judgement | undefined {
  const { bit } = chain[0]!;
  if (running & bit) return joined & bit ? PERHAPS_JOINED : undefined;
  if (!(joined & bit)) return BY_CREATE;
  const outliving = chain.slice(1).filter((thread) => thread.parent!.runningAtExit & thread.bit);
  if (outliving.length === 0) return BY_JOIN;
  return outliving.every((thread) => thread.parent!.joinedAtExit & thread.bit) ? PERHAPS_JOINED : undefined;
}

function betweenSiblings(left: readonly Thread[], right: readonly Thread[]): Judgement | undefined {
  const atStart = ([thread]: readonly Thread[]) => ({ running: thread!.runningAtStart, joined: thread!.joinedAtStart });
  const orders = [against(atStart(left), right), against(atStart(right), left)];
  if (orders.includes(undefined)) return undefined;
  return orders.includes(PERHAPS_JOINED)
    ? PERHAPS_JOINED
    : orders.includes(BY_JOIN)
      ? BY_JOIN
      : { verdict: 'protected', reason: 'only one of them is ever started' };
}

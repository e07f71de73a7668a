import type { SegmentFacts, ThreadFacts, Use } from '../segments.js';
import type { Thread } from '../threads.js';
import { keyOfRef } from '../values.js';
import type { Judgement } from './judgement.js';

interface Position {
  /** The conditions and semaphores that the thread may have waited for by this segment. */
  readonly waited: Set<string>;
  /** Those that it may signal in or after it. */
  readonly signals: Set<string>;
  /** The barriers that it may have passed last, by their call; empty text for none yet. */
  readonly phases: Set<string>;
  /** How many barriers it may have passed, up to `MANY`. */
  readonly counts: Set<number>;
}

const ANY_EVENT = '?';
const MANY = 8;

/** Whether a condition, a semaphore, a flag or a barrier could put one segment before another. That is never proved. */
export class Handovers {
  private readonly positions = new Map<SegmentFacts, Position>();
  private readonly atBarriers = new Set<Thread>();

  constructor(threads: readonly ThreadFacts[]) {
    const flags = new Map(threads.map((thread) => [thread, flagsSetBy(thread)]));
    const allFlags = new Set([...flags.values()].flatMap((set) => [...set]));
    for (const thread of threads) {
      this.start(thread.segments);
      this.addFlags(thread, flags.get(thread)!, allFlags);
      this.follow(thread.segments);
    }
  }

  judge(a: SegmentFacts, b: SegmentFacts): Judgement | undefined {
    const [mine, theirs] = [this.positions.get(a)!, this.positions.get(b)!];
    if ([a, b].every(({ segment }) => this.atBarriers.has(segment.thread)) && !inOnePhase(mine, theirs))
      return { verdict: 'possible', reason: 'a barrier may order them' };
    const wakes = (from: Position, to: Position) =>
      [...from.signals].some((event) => to.waited.has(event) || to.waited.has(ANY_EVENT));
    return wakes(mine, theirs) || wakes(theirs, mine)
      ? { verdict: 'possible', reason: 'a condition, a semaphore or a flag may order them' }
      : undefined;
  }

  private start(segments: readonly SegmentFacts[]): void {
    for (const facts of segments) {
      const { boundary, place } = facts.segment;
      const events = facts.crossings.flatMap((crossing) =>
        crossing.events.length > 0 || crossing.posts ? crossing.events.map(keyOfRef) : [ANY_EVENT],
      );
      if (boundary === 'barrier') this.atBarriers.add(facts.segment.thread);
      this.positions.set(facts, {
        counts: new Set(boundary === 'start' ? [0] : []),
        waited: new Set(['condition', 'semaphore', 'wait'].includes(boundary) ? events : []),
        signals: new Set(facts.notifications.map(({ event }) => keyOfRef(event))),
        phases: new Set(boundary === 'start' ? [''] : boundary === 'barrier' ? [`${place.unit}:${place.site}`] : []),
      });
    }
  }

  /** A flag is signalled where it is set under a lock, and waited for once a lock under which it was read is left. */
  private addFlags({ uses }: ThreadFacts, own: ReadonlySet<string>, all: ReadonlySet<string>): void {
    for (const { access, segments } of uses.filter(isLocked)) {
      const flag = keyOfRef(access.ref);
      for (const facts of segments) {
        if (own.has(flag)) this.positions.get(facts)!.signals.add(flag);
        else if (!access.write && all.has(flag))
          for (const next of facts.next) this.positions.get(next)!.waited.add(flag);
      }
    }
  }

  private follow(segments: readonly SegmentFacts[]): void {
    for (let changed = true; changed; ) {
      changed = false;
      for (const facts of segments) {
        for (const next of facts.next) {
          const [from, to] = [this.positions.get(facts)!, this.positions.get(next)!];
          const passed = Number(next.segment.boundary === 'barrier');
          const grown = [
            addAll(
              to.counts,
              [...from.counts].map((count) => Math.min(MANY, count + passed)),
            ),
            addAll(to.waited, from.waited),
            addAll(from.signals, to.signals),
            next.segment.boundary !== 'barrier' && addAll(to.phases, from.phases),
          ];
          changed ||= grown.includes(true);
        }
      }
    }
  }
}

const isLocked = ({ access }: Use) => access.certain && access.standing.locks.some(({ kind }) => kind === 'lock');

/** The places that a thread writes under a lock and never reads, which it can only be writing for others. */
function flagsSetBy({ uses }: ThreadFacts): Set<string> {
  const flags = new Set(
    uses.filter((use) => use.access.write && isLocked(use)).map(({ access }) => keyOfRef(access.ref)),
  );
  for (const { access } of uses) if (!access.write) flags.delete(keyOfRef(access.ref));
  return flags;
}

/** Both have passed the same call last, or for certain the same number of calls. */
function inOnePhase(a: Position, b: Position): boolean {
  const counts = new Set([...a.counts, ...b.counts]);
  return (counts.size === 1 && !counts.has(MANY)) || [...a.phases].some((phase) => b.phases.has(phase));
}

function addAll<Member>(to: Set<Member>, from: Iterable<Member>): boolean {
  const { size } = to;
  for (const member of from) to.add(member);
  return to.size > size;
}

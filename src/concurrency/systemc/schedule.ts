import { gcd } from '../../base/gcd.js';
import type { Judgement } from '../conflicts/judgement.js';
import type { SegmentFacts, ThreadFacts } from '../segments.js';
import { keyOfRef } from '../values.js';
import type { Design } from './design.js';

/** `first` plus any multiple of `period`, in picoseconds; `delta` counts the delta cycles since time last moved. */
interface Times {
  readonly first: number;
  readonly period: number;
  readonly delta: number | undefined;
}

interface Wakening {
  /** When it starts with no event having a say. */
  times: Times | undefined;
  /** What else may start it, or an earlier segment after which it has waited a fixed time. */
  readonly causes: Set<string>;
}

const UNKNOWN_CAUSE = '?';
/** Beyond this many, a cause's delays are no longer told apart. */
const MAX_CAUSES = 32;

/** When each segment of each SystemC process can start. */
export class Schedule {
  private readonly wakenings = new Map<SegmentFacts, Wakening>();

  constructor(
    private readonly design: Design,
    threads: readonly ThreadFacts[],
  ) {
    for (const facts of threads) if (facts.thread.isProcess) this.follow(facts);
  }

  /** Whether two segments can run in one delta cycle, where SystemC leaves their order open. */
  judge(a: SegmentFacts, b: SegmentFacts): Judgement {
    const [first, second] = [this.wakenings.get(a)!, this.wakenings.get(b)!];
    if (first.times && second.times && coincide(first.times, second.times)) {
      return { verdict: 'race', reason: 'both can run at the same time, in one delta cycle' };
    }
    if ([...first.causes].some((cause) => cause !== UNKNOWN_CAUSE && second.causes.has(cause))) {
      return { verdict: 'race', reason: 'one event wakes both in the same delta cycle' };
    }
    if (first.causes.size + second.causes.size === 0)
      return { verdict: 'protected', reason: 'they never run in the same delta cycle' };
    return { verdict: 'possible', reason: 'whether they run in one delta cycle depends on when events are notified' };
  }

  private follow({ thread, segments }: ThreadFacts): void {
    const process = this.design.processes.get(thread)!;
    const sources = [...process.sensitivity.values()].flatMap(({ source, edge }) =>
      this.design.channelsBehind(source).map((ref) => `${keyOfRef(ref)}${edge}`),
    );
    const statics = sources.length > 0 ? sources : [UNKNOWN_CAUSE];
    for (const facts of segments) this.wakenings.set(facts, { times: undefined, causes: new Set() });
    const start = this.wakenings.get(segments[0]!)!;
    if (process.initializes) start.times = { first: 0, period: 0, delta: 0 };
    if (!process.initializes || thread.kind === 'sc_method') for (const cause of statics) start.causes.add(cause);
    const pending = new Set(segments);
    for (const facts of pending) {
      pending.delete(facts);
      for (const next of facts.next) if (this.advance(this.wakenings.get(facts)!, next, statics)) pending.add(next);
    }
  }

  /** Returns whether `to` has gained a way to start. */
  private advance(from: Wakening, to: SegmentFacts, statics: readonly string[]): boolean {
    const target = this.wakenings.get(to)!;
    const [timesBefore, causesBefore] = [target.times, target.causes.size];
    for (const { trigger, delays, events } of to.crossings) {
      const isTimed = trigger === 'time' || trigger === 'either';
      if (trigger === 'static') for (const cause of statics) target.causes.add(cause);
      else if (trigger !== 'time' && trigger !== undefined)
        for (const cause of events.length > 0 ? events.map(keyOfRef) : [UNKNOWN_CAUSE]) target.causes.add(cause);
      // A lock may be free, and then no time passes.
      if (trigger === undefined) {
        if (from.times) target.times = widen(target.times, from.times);
        for (const cause of [...from.causes]) target.causes.add(cause);
      }
      if (isTimed && delays!.length === 0) target.causes.add(UNKNOWN_CAUSE);
      for (const delay of isTimed ? delays! : []) {
        if (from.times) target.times = widen(target.times, after(from.times, delay));
        for (const cause of [...from.causes])
          target.causes.add(
            cause === UNKNOWN_CAUSE || target.causes.size >= MAX_CAUSES ? UNKNOWN_CAUSE : `${cause}>${delay}`,
          );
      }
    }
    return target.times !== timesBefore || target.causes.size !== causesBefore;
  }
}

function after({ first, period, delta }: Times, delay: number): Times {
  return { first: first + delay, period, delta: delay > 0 ? 0 : delta === undefined ? undefined : delta + 1 };
}

function widen(known: Times | undefined, more: Times): Times {
  if (!known) return more;
  const first = Math.min(known.first, more.first);
  const period = gcd(gcd(known.period, more.period), known.first - more.first);
  const delta = known.delta === more.delta ? known.delta : undefined;
  return first === known.first && period === known.period && delta === known.delta ? known : { first, period, delta };
}

function coincide(a: Times, b: Times): boolean {
  if (a.delta !== undefined && b.delta !== undefined && a.delta !== b.delta) return false;
  if (a.first === b.first) return true;
  const [early, late] = a.first < b.first ? [a, b] : [b, a];
  return early.period > 0 && (late.first - early.first) % gcd(early.period, late.period) === 0;
}

import type { Notification } from '../interpret/visit.js';
import type { ConflictResult, ConflictSide, NotificationResult } from '../result.js';
import type { SegmentFacts } from '../segments.js';
import type { Design } from '../systemc/design.js';
import { keyOfRef } from '../values.js';
import type { Surroundings } from './data-conflicts.js';
import { milder } from './judgement.js';

/** The segments that begin by waiting for each event. */
function waitersByEvent(segments: readonly SegmentFacts[], design: Design): Map<string, Set<SegmentFacts>> {
  const waiters = new Map<string, Set<SegmentFacts>>();
  for (const facts of segments) {
    const { thread, boundary } = facts.segment;
    const process = design.processes.get(thread);
    const isStatic =
      facts.crossings.some(({ trigger }) => trigger === 'static') ||
      (boundary === 'start' && (thread.kind === 'sc_method' || process?.initializes === false));
    const sensitivity = isStatic ? [...(process?.sensitivity.values() ?? [])].map(({ source }) => source) : [];
    for (const event of [...facts.crossings.flatMap(({ events }) => events), ...sensitivity]) {
      waiters.set(keyOfRef(event), (waiters.get(keyOfRef(event)) ?? new Set()).add(facts));
    }
  }
  return waiters;
}

const sideAt = (facts: SegmentFacts, write: boolean, where: Pick<ConflictSide, 'place' | 'path'>): ConflictSide => ({
  segment: facts.index,
  write,
  atomic: false,
  locks: [],
  ...where,
});

/** Who wakes whom, and where SystemC's result depends on whether a process is waiting yet when it is notified. */
export function findEvents(segments: readonly SegmentFacts[], design: Design, surroundings: Surroundings) {
  const waiters = waitersByEvent(segments, design);
  const notifications = new Map<string, NotificationResult>();
  const conflicts = new Map<string, ConflictResult>();
  for (const from of segments) {
    for (const notification of from.notifications) {
      const { event, timing, delay } = notification;
      for (const to of waiters.get(keyOfRef(event)) ?? []) {
        if (to.segment.thread === from.segment.thread && timing === 'immediate' && !to.segment.thread.multiple)
          continue;
        const name = surroundings.names.ofEvent(event);
        notifications.set([from.index, to.index, name, timing].join(), {
          from: from.index,
          to: to.index,
          event: name,
          timing,
          delay,
        });
        if (timing !== 'immediate' || !from.segment.thread.isProcess || !to.segment.thread.isProcess) continue;
        for (const before of segments.filter(({ next }) => next.has(to))) {
          conflicts.set(
            [from.index, before.index, name].join(),
            eventConflict(from, notification, before, to, surroundings),
          );
        }
      }
    }
  }
  return {
    notifications: [...notifications.values()],
    conflicts: [...conflicts.values(), ...stopConflicts(segments, surroundings)],
  };
}

function eventConflict(
  from: SegmentFacts,
  { context, site, event }: Notification,
  before: SegmentFacts,
  to: SegmentFacts,
  { locations, schedule }: Surroundings,
): ConflictResult {
  const judgement = milder(
    { verdict: 'possible', reason: 'an immediate notification is lost if it comes before the wait' },
    schedule.judge(from, before),
  );
  const sides = [
    sideAt(from, true, { place: context.place(site), path: context.path() }),
    sideAt(before, false, { place: to.segment.place, path: [] }),
  ] as const;
  return { kind: 'event', location: locations.ofEvent(event), ...judgement, sides };
}

/** Whether another process still runs in the delta cycle of `sc_stop` is left open. */
function stopConflicts(segments: readonly SegmentFacts[], { locations }: Surroundings): ConflictResult[] {
  const processes = segments.filter(({ segment }) => segment.thread.isProcess);
  return processes.flatMap((from) => {
    const { stop } = from;
    const others = stop ? processes.filter(({ segment }) => segment.thread !== from.segment.thread) : [];
    return others.map((other): ConflictResult => {
      const sides = [
        sideAt(from, true, { place: stop!, path: [] }),
        sideAt(other, false, { place: other.segment.place, path: [] }),
      ] as const;
      return {
        kind: 'event',
        location: locations.named('sc_stop'),
        verdict: 'possible',
        reason: 'sc_stop ends the simulation for every process',
        sides,
      };
    });
  });
}

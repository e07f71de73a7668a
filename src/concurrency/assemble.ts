import { BingraphError } from '../base/errors.js';
import { findDataConflicts, MAX_CONFLICTS } from './conflicts/data-conflicts.js';
import { findEvents } from './conflicts/events.js';
import { Handovers } from './conflicts/handover.js';
import { SEVERITY } from './conflicts/judgement.js';
import type { Named } from './input.js';
import type { Interpreter } from './interpret/interpreter.js';
import type { Access } from './interpret/visit.js';
import { Locations } from './locations.js';
import { Names } from './names.js';
import type { MemoryObject } from './objects.js';
import { describe } from './prepare.js';
import type { AccessResult, Concurrency, SegmentResult, ThreadResult } from './result.js';
import type { SegmentFacts, ThreadFacts, Use } from './segments.js';
import type { Design } from './systemc/design.js';
import { Schedule } from './systemc/schedule.js';
import type { Thread } from './threads.js';
import type { Unit } from './unit.js';
import { refsOf } from './values.js';

/** With more rows than this, a segment keeps one read and one write of each location. */
const MAX_ACCESS_ROWS = 300_000;

interface Findings {
  readonly units: readonly Unit[];
  readonly interpreter: Interpreter;
  readonly design: Design;
  readonly threads: readonly ThreadFacts[];
  readonly conflictFree: readonly Named[];
}

export function assembleResult({ units, interpreter, design, threads, conflictFree }: Findings): Concurrency {
  const names = new Names(interpreter.heap, design);
  const locations = new Locations(names);
  const segments = threads.flatMap((facts) => facts.segments);
  segments.forEach((facts, index) => {
    facts.index = index;
  });
  const uses = sharedUses(threads, names);
  const isExempt = exemptions(units[0]!, conflictFree);
  const surroundings = { names, locations, schedule: new Schedule(design, threads), handovers: new Handovers(threads) };
  const limits = [...interpreter.limits];
  const accesses = accessRows(uses, locations, names, limits);
  const data = findDataConflicts(
    uses.filter(({ access }) => !isExempt(access)),
    surroundings,
  );
  const events = findEvents(segments, design, surroundings);
  if (data.shortened > 0)
    limits.push(
      `${data.shortened} locations have more conflicting pairs of segments than are listed, which is ${MAX_CONFLICTS} for each verdict.`,
    );
  for (const { unit, site } of threads.flatMap((facts) => facts.unknownThreads)) {
    limits.push(
      `The function of the thread started at ${units[unit]!.format(site)} is not known: name it in a configuration.`,
    );
  }
  const described = describeThreads(threads, names);
  return {
    threads: described,
    segments: threads.flatMap((facts, thread) =>
      facts.segments.map((one, number) => describeSegment(one, thread, `${described[thread]!.name}.${number}`, names)),
    ),
    notifications: events.notifications,
    locations: locations.list,
    accesses,
    conflicts: [...data.conflicts, ...events.conflicts].sort(
      (a, b) => a.location - b.location || SEVERITY[a.verdict] - SEVERITY[b.verdict],
    ),
    limits: [...new Set(limits)],
  };
}

/** Leaves out a runtime's own state, and stack and heap memory that never leaves the thread which made it. */
function sharedUses(threads: readonly ThreadFacts[], names: Names): Use[] {
  const all = threads.flatMap((facts) => facts.uses).filter(({ access }) => !names.isLibrarys(access.ref));
  const isOwn = ({ ref, context }: Access) => ref.object.context?.thread === context.thread;
  const shared = new Set<MemoryObject>(
    all.filter(({ access }) => !isOwn(access)).map(({ access }) => access.ref.object),
  );
  return all.filter(({ access: { ref } }) => shared.has(ref.object) || ref.object.published);
}

function exemptions(unit: Unit, variables: readonly Named[]): (access: Access) => boolean {
  const items = variables.flatMap((named) => {
    const found =
      typeof named === 'number'
        ? [unit.dataAt(named)]
        : unit.program.data.filter(({ name, symbol }) => name === named || symbol === named);
    if (!found[0])
      throw new BingraphError(
        `the configuration calls ${describe(unit, named)} conflict-free, which is no variable; give its name or its address`,
      );
    return found;
  });
  return ({ ref }) => ref.object === unit.memory && items.includes(unit.dataAt(ref.offset));
}

function accessRows(uses: readonly Use[], locations: Locations, names: Names, limits: string[]): AccessResult[] {
  const isBrief = uses.reduce((sum, { segments }) => sum + segments.length, 0) > MAX_ACCESS_ROWS;
  if (isBrief) limits.push('Each segment lists one read and one write of a location, not all of them.');
  const rows: AccessResult[] = [];
  const seen = new Map<string, Set<SegmentFacts>>();
  // Where one instruction runs with several sets of locks, the smallest is the one to know of.
  for (const { access, segments } of uses.toSorted(
    (a, b) => a.access.standing.locks.length - b.access.standing.locks.length,
  )) {
    const { context, site, write, atomic, standing } = access;
    const location = locations.of(access);
    const key = isBrief ? `${location}${write}` : `${location}${write}${context.procedure.unit.index}:${site}`;
    const listed = seen.get(key) ?? new Set();
    seen.set(key, listed);
    const [place, locks] = [context.place(site), names.ofLocks(standing.locks)];
    for (const segment of segments) {
      if (!listed.has(segment)) rows.push({ segment: segment.index, location, place, write, atomic, locks });
      listed.add(segment);
    }
  }
  return rows;
}

function describeThreads(threads: readonly ThreadFacts[], names: Names): ThreadResult[] {
  const counts = new Map<string, number>();
  const unique = ({ name, entry }: Thread) => {
    const base = name ?? entry.info.name;
    counts.set(base, (counts.get(base) ?? 0) + 1);
    return counts.get(base) === 1 ? base : `${base}#${counts.get(base)}`;
  };
  return threads.map(({ thread }) => {
    const [argument] = refsOf(thread.argument);
    const { kind, multiple, creator, start } = thread;
    return {
      name: unique(thread),
      kind,
      instance: argument ? names.ofInstance(argument) : null,
      multiple,
      entry: start.place,
      createdAt: creator?.context.place(creator.site) ?? null,
    };
  });
}

function describeSegment(facts: SegmentFacts, thread: number, name: string, names: Names): SegmentResult {
  const { segment, crossings, unresolvedCalls, unresolvedAccesses } = facts;
  const held = crossings.map(({ locks }) => names.ofLocks(locks));
  const waits = crossings.map(({ trigger, delays }) =>
    trigger === 'time' && delays!.length > 0 ? Math.min(...delays!) : 0,
  );
  return {
    thread,
    name,
    boundary: segment.boundary,
    place: segment.place,
    locks: held[0]?.filter((lock) => held.every((others) => others.includes(lock))) ?? [],
    waitsFor: [...new Set(crossings.flatMap(({ events }) => events.map((event) => names.ofEvent(event))))],
    minWait: segment.thread.isProcess ? waits.reduce((a, b) => Math.min(a, b), waits[0] ?? 0) : null,
    unresolvedCalls,
    unresolvedAccesses,
    blocks: facts.blocks.map((blocks) => Uint32Array.from(blocks).sort()),
    next: [...facts.next].map(({ index }) => index).sort((a, b) => a - b),
  };
}

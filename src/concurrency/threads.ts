import type { Rva } from '../base/address.js';
import type { Boundary } from '../effects/effect.js';
import { MemoryObject, type Owner, type Ref } from './objects.js';
import type { Procedure } from './procedure.js';
import type { CodePlace, ThreadKind } from './result.js';
import type { Value } from './values.js';

/** One bit for each thread, or for each segment of one thread. */
export type Bits = bigint;

/** Within a summary: whichever segments its caller is in. */
export const CALLER_SEGMENTS: Bits = 1n;

let contexts = 0;

/** A function as run by one thread from one chain of calls, or with one set of arguments. It outlasts rounds. */
export class Context implements Owner {
  readonly id = contexts++;
  /** It is entered more than once in the life of its thread. */
  private entersAgain = false;
  /** For a summary, the objects that its arguments point into. */
  passed: readonly MemoryObject[] = [];
  private ownFrame: MemoryObject | undefined;
  private children: Map<number, Context> | undefined;
  private allocations: Map<Rva, MemoryObject> | undefined;

  constructor(
    readonly thread: Thread,
    readonly procedure: Procedure,
    /** The first call that led here. */
    readonly caller: { readonly context: Context; readonly site: Rva } | undefined,
    readonly inlined: boolean,
  ) {}

  get frame(): MemoryObject {
    this.ownFrame ??= new MemoryObject({ kind: 'stack', context: this });
    return this.ownFrame;
  }

  get repeats(): boolean {
    for (let context: Context | undefined = this; context; context = context.caller?.context)
      if (context.entersAgain) return true;
    return false;
  }

  noteCall(from: Context, site: Rva, inLoop: boolean): void {
    this.entersAgain ||= inLoop || from !== this.caller?.context || site !== this.caller.site;
  }

  /** The context of a callee that is inlined at `site`. */
  child(site: Rva, procedure: Procedure): Context {
    this.children ??= new Map();
    const key = procedure.id * 2 ** 32 + site;
    let child = this.children.get(key);
    if (!child) {
      child = new Context(this.thread, procedure, { context: this, site }, true);
      this.children.set(key, child);
    }
    return child;
  }

  allocation(site: Rva): MemoryObject {
    this.allocations ??= new Map();
    const object =
      this.allocations.get(site) ?? this.passedIn(site) ?? new MemoryObject({ kind: 'heap', context: this, site });
    this.allocations.set(site, object);
    return object;
  }

  /** A function that is handed what it allocated would otherwise get a new context, and so a new object, every round. */
  private passedIn(site: Rva): MemoryObject | undefined {
    for (let context: Context | undefined = this; context; context = context.caller?.context) {
      const found = context.passed.find(
        ({ origin }) =>
          origin.kind === 'heap' &&
          origin.site === site &&
          origin.context.route === this.route &&
          origin.context.procedure === this.procedure,
      );
      if (found) return Object.assign(found, { repeats: true });
      if (!context.inlined) break;
    }
    return undefined;
  }

  place(site: Rva): CodePlace {
    return { unit: this.procedure.unit.index, function: this.procedure.info.address, site };
  }

  /** The calls from the thread's entry to here. */
  path(): CodePlace[] {
    const calls: CodePlace[] = [];
    for (let call = this.caller; call; call = call.context.caller) calls.push(call.context.place(call.site));
    return calls.reverse();
  }

  /** Tells apart the calls that were inlined, but not the arguments that a summary was made for. */
  get route(): string {
    return this.inlined
      ? `${this.caller!.context.route}>${this.caller!.site}:${this.procedure.id}`
      : `${this.procedure.id}`;
  }
}

/** A lock that is held. */
export interface Lock {
  /** Undefined if the pointer to it is not known. */
  readonly ref: Ref | undefined;
  readonly shared: boolean;
  /** It is this lock for certain, and no other that the same pointer could have named. */
  readonly certain: boolean;
  /** `attempt` was taken by a trylock; `once` and `guard` stand for one-time initialisation, `serial` for a barrier's chosen thread. */
  readonly kind: 'lock' | 'attempt' | 'once' | 'guard' | 'serial';
}

export interface Segment {
  readonly thread: Thread;
  readonly bit: Bits;
  readonly boundary: Boundary | 'start';
  readonly place: CodePlace;
}

/** What one arrival at a boundary says about the segment after it. */
export interface Crossing {
  readonly segment: Segment;
  readonly locks: readonly Lock[];
  readonly events: readonly Ref[];
  /** It posts a semaphore, and waits for nothing. */
  readonly posts?: boolean;
  /** In SystemC, what ends the wait: time alone, an event, either, or the process's static sensitivity. */
  readonly trigger?: 'time' | 'event' | 'either' | 'static';
  /** In picoseconds, all that it may be; empty if unknown. */
  readonly delays?: readonly number[];
}

/** Everything that one call of a creating function starts with one entry. */
export class Thread {
  readonly locals = new MemoryObject({ kind: 'thread-local' });
  readonly handle = new MemoryObject({ kind: 'thread' });
  readonly root: Context;
  readonly start: Segment;
  /** By route and site. */
  readonly segments = new Map<string, Segment>();
  readonly summarised = new Map<string, Context>();
  name: string | undefined;
  /** Its entry, the call that starts it, and the call of that function. */
  origin = '';
  argument: Value;
  /** Such as the lock that stands for disabled interrupts, for an interrupt handler. */
  startsHolding: readonly Lock[] = [];
  /** Its argument is another for each instance. */
  varies = false;
  /** It is started in a loop, or the user says that there are several. */
  startsAgain = false;
  /** The threads of its parent that may be running, and may have been joined, when it is started. */
  runningAtStart: Bits = 0n;
  joinedAtStart: Bits = 0n;
  /** Its children that may outlive it, and those that it may have joined. */
  runningAtExit: Bits = 0n;
  joinedAtExit: Bits = 0n;

  constructor(
    readonly bit: Bits,
    readonly kind: ThreadKind,
    readonly entry: Procedure,
    readonly creator: { readonly context: Context; readonly site: Rva } | undefined,
  ) {
    this.root = new Context(this, entry, undefined, false);
    this.start = { thread: this, bit: 2n, boundary: 'start', place: this.root.place(entry.info.address) };
  }

  noteExit({ running, joined }: { running: Bits; joined: Bits }): void {
    this.runningAtExit |= running;
    this.joinedAtExit |= joined;
  }

  get parent(): Thread | undefined {
    return this.creator?.context.thread;
  }

  get isProcess(): boolean {
    return this.kind.startsWith('sc_');
  }

  /** It is started more than once. */
  get repeats(): boolean {
    return this.startsAgain || this.creator?.context.repeats === true || this.parent?.repeats === true;
  }

  /** Several instances of it can run at once. */
  get multiple(): boolean {
    if (this.kind === 'signal') return false;
    if (!this.creator || this.isProcess) return this.repeats;
    const parent = this.parent!;
    return (
      (this.runningAtStart & this.bit) !== 0n ||
      parent.multiple ||
      (parent.repeats && (parent.runningAtExit & this.bit) !== 0n)
    );
  }
}

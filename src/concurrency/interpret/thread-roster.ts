import type { Rva } from '../../base/address.js';
import { type MemoryObject, OWN, Pointers } from '../objects.js';
import type { Node, Procedure } from '../procedure.js';
import type { ThreadKind } from '../result.js';
import { type Context, Thread } from '../threads.js';
import { join, refsOf, type Value } from '../values.js';
import { admit } from './admit.js';
import type { Heap } from './heap.js';
import type { Memory } from './memory.js';
import type { State } from './state.js';

const MAX_THREADS = 512;
/** One call makes a thread for each chain of calls that leads to it, up to this many; the rest are one. */
const MAX_SIBLINGS = 6;

interface StartingCall {
  readonly context: Context;
  readonly node: Node;
  readonly site: Rva;
  readonly state: State;
  readonly memory: Memory;
}

/** The threads found so far, and which call starts which. */
export class ThreadRoster {
  readonly all: Thread[] = [];
  readonly joinedInLoops = new Set<Thread>();
  private readonly byHandle = new Map<MemoryObject, Thread>();
  private readonly started = new Map<string, Thread>();
  /** For one call in one thread, the contexts in which it starts a thread of their own. */
  private readonly families = new Map<string, Set<string>>();

  constructor(
    private readonly heap: Heap,
    private readonly limits: Set<string>,
  ) {}

  add(kind: ThreadKind, entry: Procedure, creator?: Thread['creator']): Thread {
    const thread = new Thread(1n << BigInt(this.all.length), kind, entry.definition ?? entry, creator);
    this.all.push(thread);
    this.byHandle.set(thread.handle, thread);
    return thread;
  }

  /** The threads that a handle may name. */
  namedBy(handle: Value): Thread[] {
    return refsOf(handle).flatMap(({ object }) => this.byHandle.get(object) ?? []);
  }

  /** The thread that `call` starts at `entry`. `instance` tells apart several that one call starts. */
  start(call: StartingCall, kind: ThreadKind, entry: Procedure, argument: Value): Thread | undefined {
    const { context, site, state, node } = call;
    // A thread that starts its own kind would otherwise make a chain without end.
    const origin = kind === 'signal' ? `${entry.id}` : `${context.caller?.site}>${site}:${entry.id}`;
    for (let ancestor: Thread | undefined = context.thread; ancestor; ancestor = ancestor.parent) {
      if (ancestor.origin !== origin) continue;
      ancestor.runningAtStart |= ancestor.bit;
      return this.noteStart(call, ancestor, argument, false);
    }
    const family = `${context.thread.handle.id}:${origin}`;
    const contexts = this.families.get(family) ?? new Set();
    this.families.set(family, contexts);
    const limit = kind === 'signal' ? 0 : kind === 'thread' ? MAX_SIBLINGS : MAX_THREADS;
    const isApart = admit(contexts, String(context.id), limit);
    const key = isApart ? `${family}@${context.id}` : family;
    const known = this.started.get(key);
    if (!known && this.all.length >= MAX_THREADS) {
      this.limits.add(`Only the first ${MAX_THREADS} threads were analysed.`);
      return undefined;
    }
    const thread = known ?? this.add(kind, entry, { context, site });
    this.started.set(key, thread);
    thread.origin = origin;
    thread.startsAgain ||= node.inLoop || (context !== thread.creator!.context && kind !== 'signal');
    thread.runningAtStart |= state.standing.running;
    thread.joinedAtStart |= state.standing.joined;
    state.change({ running: state.standing.running | thread.bit, joined: state.standing.joined & ~thread.bit });
    return this.noteStart(call, thread, argument, !known);
  }

  /** A pool that is joined in a loop is taken to be joined whole once that loop is left. */
  finishJoins(state: State): void {
    const { running, joined } = state.standing;
    if (joined === 0n || (running & joined) === 0n) return;
    const pools = this.all.filter((thread) => running & joined & thread.bit && this.joinedInLoops.has(thread));
    if (pools.length > 0) state.change({ running: pools.reduce((rest, { bit }) => rest & ~bit, running) });
  }

  private noteStart(call: StartingCall, thread: Thread, argument: Value, isNew: boolean): Thread {
    const { fresh } = call.state;
    call.memory.expose(argument);
    const pointer = argument instanceof Pointers ? new Pointers(argument.refs, argument.flags & ~OWN) : undefined;
    const joined =
      isNew || thread.argument === undefined ? pointer : pointer ? join(thread.argument, pointer) : thread.argument;
    this.heap.changed ||= joined !== thread.argument && !isNew;
    thread.argument = joined;
    // One call that starts a pool may hand all of it the same object, unless that has just been made.
    const isPool = (thread.runningAtStart & thread.bit) !== 0n;
    thread.varies = refsOf(joined).every(
      ({ object, stride }) => stride > 0 || (object.multiple && (!isPool || fresh.includes(object))),
    );
    call.memory.visit.note({ kind: 'start', thread });
    return thread;
  }
}

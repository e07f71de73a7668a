import type { Action, Boundary, Subject } from '../../effects/effect.js';
import { OPEN, Pointers, type Ref } from '../objects.js';
import type { ThreadKind } from '../result.js';
import type { Lock, Thread } from '../threads.js';
import { join, pointerTo, refsOf, sameRef, shift, type Value } from '../values.js';
import { type Call, proceduresOf } from './call.js';
import { cross } from './cross.js';
import type { State } from './state.js';

type Finish = (state: State, result?: Value) => State;

/** `_M_run` follows the two destructors in the vtable of `std::thread::_State`. */
const RUN_SLOT = 2;
/** A lock that is taken again and again without being released is not counted further. */
const MAX_LOCKS = 6;
/** SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE and SIGSEGV. Darwin has SIGEMT too, and Windows two numbers for SIGABRT. */
const FAULTS = { sysv: [4, 5, 6, 7, 8, 11], darwin: [4, 5, 6, 7, 8, 10, 11], windows: [4, 6, 8, 11, 22] };
const MAX_WAITED_HANDLES = 64;

/** Does what a function does to threads, locks and events. */
export function performAction(call: Call, action: Action, finish: Finish): State[] {
  const { state, memory, interpreter } = call;
  switch (action.kind) {
    case 'create': {
      const handle = create(
        call,
        'thread',
        call.argument(action.entry),
        action.argument === undefined ? undefined : call.argument(action.argument),
      );
      if (action.handle === undefined) return [finish(state, handle)];
      memory.poke(call.argument(action.handle), handle);
      return [finish(state)];
    }
    case 'create-object': {
      const object = memory.peek(call.argument(action.state));
      const vtable = memory.peek(object);
      const run = vtable instanceof Pointers ? memory.peek(shift(vtable, RUN_SLOT * memory.wordSize)) : undefined;
      memory.poke(call.argument(action.state), 0);
      memory.poke(call.argument(action.handle), create(call, 'thread', run, object));
      return [finish(state)];
    }
    case 'join':
      joinHandles(call, action);
      if (action.result !== undefined && call.argument(action.result) !== 0)
        memory.write(call.argument(action.result), memory.peek(call.argument(action.handle)), memory.wordSize);
      return [finish(state)];
    case 'handle-signal': {
      // The handler of a fault runs in the thread that caused it, as a call would.
      if (FAULTS[call.platform].includes(call.argument(0) as number)) return [finish(state)];
      const given = call.argument(action.handler);
      for (const handler of proceduresOf(action.indirect ? memory.peek(given) : given))
        interpreter.threads.start(call, 'signal', handler, undefined);
      return [finish(state)];
    }
    case 'exit-thread':
      memory.poke(pointerTo(call.context.thread.handle), call.argument(0));
      call.context.thread.noteExit(state.standing);
      return [];
    case 'lock': {
      const failure = action.attempt?.[1];
      const failed = action.attempt
        ? [finish(state, typeof failure === 'object' ? failure[call.platform] : failure)]
        : [];
      acquire(call, subjectOf(call, action.lock), action.attempt ? 'attempt' : 'lock', action.shared);
      return [action.attempt ? finish(state, action.attempt[0]) : finish(state), ...failed];
    }
    case 'unlock':
      release(call, subjectOf(call, action.lock));
      return [finish(state)];
    case 'wait-object':
      waitForObject(call, call.argument(action.handle));
      return [finish(state)];
    case 'wait':
      wait(call, action.boundary, action.event === undefined ? undefined : subjectOf(call, action.event));
      return [finish(state)];
    case 'notify':
      notify(call, subjectOf(call, action.event), action.posts);
      return [finish(state)];
    case 'once':
      return runOnce(call, call.argument(action.control), call.argument(action.function)).map((after) => finish(after));
    case 'guard': {
      const others = state.standing.locks.filter(({ kind }) => kind !== 'guard');
      const skipped = finish(state, 0);
      state.change({ locks: action.acquire ? [...others, lockAt(call.argument(0), 'guard')] : others });
      return action.acquire ? [finish(state, 1), skipped] : [finish(state)];
    }
    case 'call': {
      const array = action.within === undefined ? undefined : call.argument(action.within);
      const element = array instanceof Pointers ? shift(array, 0, 1) : undefined;
      return [state, ...callEach(call, state, call.argument(action.function), [element, element])].map((after) =>
        finish(after),
      );
    }
    case 'register':
      for (const procedure of proceduresOf(call.argument(action.function))) {
        memory.poke(interpreter.heap.named(action.loop), interpreter.heap.addressOf(procedure));
        memory.poke(
          interpreter.heap.named(`${action.loop} ${procedure.id} ${action.as}`),
          call.argument(action.argument),
        );
      }
      return [finish(state)];
    case 'dispatch':
      dispatch(call, action.loop);
      return [finish(state)];
    case 'model':
      return interpreter.models.get(action.name)!(call);
  }
}

function subjectOf(call: Call, subject: Subject): Value {
  return typeof subject === 'number' ? call.argument(subject) : call.interpreter.heap.named(subject);
}

/** Starts a thread at each function that `entry` may be, and returns the handle. */
function create(call: Call, kind: ThreadKind, entry: Value, argument: Value): Value {
  const threads = proceduresOf(entry).flatMap(
    (procedure) => call.interpreter.threads.start(call, kind, procedure, argument) ?? [],
  );
  if (threads.length === 0 || (entry as Pointers).flags & OPEN) {
    call.memory.visit.note({ kind: 'unresolved-call', site: call.site });
    call.memory.visit.note({ kind: 'unknown-thread', site: call.site });
  }
  cross(call, 'create');
  return threads.length === 0 ? undefined : threads.map(({ handle }): Value => pointerTo(handle)).reduce(join);
}

function joinHandles(call: Call, { handle, indirect, all }: Action & { kind: 'join' }): void {
  const { threads } = call.interpreter;
  const given = call.argument(handle);
  const count = call.argument(0);
  if (!indirect) joinThreads(call, threads.namedBy(given), false);
  else if (!all) {
    joinThreads(call, threads.namedBy(call.memory.peek(given)), false);
    call.memory.poke(given, 0);
  } else if (given instanceof Pointers) {
    const length = typeof count === 'number' && count <= MAX_WAITED_HANDLES ? count : undefined;
    const { wordSize } = call.memory;
    const places = length
      ? Array.from({ length }, (_, index) => shift(given, index * wordSize))
      : [shift(given, 0, wordSize)];
    joinThreads(
      call,
      places.flatMap((place) => threads.namedBy(call.memory.peek(place))),
      call.argument(2) !== 0,
    );
  } else joinThreads(call, [], false);
}

/** Without a known handle, or with one of several, any running child may be the one that has ended. */
function joinThreads(call: Call, threads: readonly Thread[], all: boolean): void {
  const { state, interpreter, node, context } = call;
  const { running, joined } = state.standing;
  const named = threads.reduce((bits, { bit }) => bits | bit, 0n);
  const isRepeated = node.inLoop || context.repeats;
  const candidates =
    threads.length > 0
      ? named
      : interpreter.threads.all.reduce((bits, { kind, bit }) => (kind === 'thread' ? bits | bit : bits), 0n) & running;
  const live = threads.filter(({ bit }) => running & bit);
  const ended = all || (live.length === 1 && !(live[0]!.runningAtStart & live[0]!.bit)) ? named : 0n;
  // Outside a loop, a join takes one instance of a pool, unless it is only recursion that makes several.
  for (const thread of threads)
    if (isRepeated || (!(thread.startsAgain || thread.creator?.context.repeats) && thread.runningAtStart & thread.bit))
      interpreter.threads.joinedInLoops.add(thread);
  state.change({ running: running & ~ended, joined: joined | candidates });
  cross(call, 'join');
}

export function lockAt(pointer: Value, kind: Lock['kind'], shared = false): Lock {
  const refs = refsOf(pointer).filter(({ object }) => object.origin.kind !== 'opaque');
  return { ref: refs[0], shared, kind, certain: refs.length > 0 && (pointer as Pointers).only !== undefined };
}

function acquire(call: Call, pointer: Value, kind: Lock['kind'], shared = false, boundary: Boundary = 'lock'): void {
  const { state } = call;
  const { locks } = state.standing;
  if (locks.length < MAX_LOCKS) state.change({ locks: [...locks, lockAt(pointer, kind, shared)] });
  cross(call, boundary);
}

function release(call: Call, pointer: Value, boundary: Boundary = 'unlock'): void {
  const { state } = call;
  const { locks } = state.standing;
  const refs = refsOf(pointer);
  const isReleasable = ({ kind }: Lock) => kind === 'lock' || kind === 'attempt';
  const tests: ((lock: Lock) => boolean)[] = [
    ({ ref }) => refs.some((other) => ref !== undefined && sameRef(ref, other)),
    ({ ref, certain }) => refs.some((other) => ref?.object === other.object && (!certain || other.stride > 0)),
    ({ certain }) => !certain || !(pointer instanceof Pointers && pointer.only),
  ];
  const index = tests
    .map((test) => locks.findLastIndex((lock) => isReleasable(lock) && test(lock)))
    .find((found) => found >= 0);
  if (index !== undefined) state.change({ locks: locks.toSpliced(index, 1) });
  cross(call, boundary, { posts: boundary === 'semaphore' });
}

/** A semaphore that starts at 1, or a Windows mutex, has this word set in the heap's name for it. */
export const MUTEX_MARK = 'used as a mutex';

function isMutex({ interpreter }: Call, pointer: Value): boolean {
  const marked = refsOf(interpreter.heap.load(interpreter.heap.named(MUTEX_MARK).refs[0]!, interpreter.heap.wordSize));
  return refsOf(pointer).some((ref: Ref) =>
    marked.some((other) => other.object === ref.object && other.offset === ref.offset),
  );
}

function wait(call: Call, boundary: Boundary, event: Value): void {
  if (boundary === 'semaphore' && isMutex(call, event)) acquire(call, event, 'lock', false, boundary);
  else cross(call, boundary, { events: refsOf(event) });
}

function notify(call: Call, event: Value, posts = false): void {
  const { context, site, memory, state } = call;
  const isHeld = state.standing.locks.some(({ ref }) => ref && refsOf(event).some((other) => sameRef(ref, other)));
  if (isHeld) {
    release(call, event, 'semaphore');
    return;
  }
  for (const ref of refsOf(event))
    memory.visit.note({
      kind: 'notification',
      notification: { context, site, event: ref, timing: 'immediate', delay: null },
    });
  if (posts) cross(call, 'semaphore', { posts });
}

function waitForObject(call: Call, handle: Value): void {
  const threads = call.interpreter.threads.namedBy(handle);
  if (threads.length > 0 || refsOf(handle).length === 0) joinThreads(call, threads, false);
  else wait(call, 'semaphore', handle);
}

export function callEach(call: Call, state: State, target: Value, values: readonly Value[]): State[] {
  const callees = proceduresOf(target);
  if (callees.length === 0) call.memory.visit.note({ kind: 'unresolved-call', site: call.site });
  return callees.length === 0 ? [state] : callees.flatMap((callee) => call.callBack(state, callee, values));
}

/** The function runs as if under a write lock, and whoever has passed the call holds the read lock for good. */
function runOnce(call: Call, control: Value, target: Value): State[] {
  const { state } = call;
  const lock = lockAt(control, 'once');
  const others = state.standing.locks.filter(
    ({ kind, ref }) => kind !== 'once' || !(ref && lock.ref && sameRef(ref, lock.ref)),
  );
  state.change({ locks: [...others, lock] });
  cross(call, 'once');
  const returned = callEach(call, state, target, []);
  for (const after of returned) after.change({ locks: [...others.slice(0, MAX_LOCKS), { ...lock, shared: true }] });
  return returned;
}

/** Which loop a function was registered with is not tracked, so any thread that runs one may call any of them. */
function dispatch(call: Call, loop: string): void {
  const { memory, interpreter } = call;
  for (const callee of proceduresOf(memory.peek(interpreter.heap.named(loop)))) {
    const values = [0, 1, 2, 3].map((position) =>
      memory.peek(interpreter.heap.named(`${loop} ${callee.id} ${position}`)),
    );
    const guessing = call.state.clone();
    guessing.change({ guessed: true });
    call.callBack(guessing, callee, values);
  }
}

import type { ClassInfo } from '../../dataflow/rtti.js';
import { classAt, vtableAt } from '../classes.js';
import { NULLABLE, Pointers, type Ref } from '../objects.js';
import { isFunction, join, pointerTo, refsOf, sameRef, shift, type Value, withFlags } from '../values.js';
import { callEach, lockAt, MUTEX_MARK } from './actions.js';
import type { Call, Model } from './call.js';
import { cross } from './cross.js';
import { allocate } from './effects.js';
import type { Memory } from './memory.js';

/** Where in a thread's own storage the values of its keys are kept, all in one word. */
const SPECIFIC_OFFSET = 0x100000;

/** -1, as a 32-bit result. */
const BARRIER_SERIAL_THREAD = 0xffffffff;

const specific = ({ context }: Call) => pointerTo(context.thread.locals, SPECIFIC_OFFSET);

function markMutex({ interpreter: { heap } }: Call, pointer: Value): void {
  heap.store(heap.named(MUTEX_MARK).refs[0]!, pointer, heap.wordSize);
}

/** The library functions, SystemC's aside, that need more than a table entry. */
export const RUNTIME_MODELS: Readonly<Record<string, Model>> = {
  sem_init(call) {
    if (call.argument(2) === 1) markMutex(call, call.argument(0));
    return [call.finish(0)];
  },
  /** One thread gets a result of its own, and is alone in what it does on that account until the next wait. */
  barrier_wait(call) {
    const barrier = call.argument(0);
    const locks = call.state.standing.locks.filter(({ ref }) => !refsOf(barrier).some((at) => ref && sameRef(ref, at)));
    call.state.change({ locks });
    cross(call, 'barrier', { events: refsOf(barrier) });
    const serial = call.fork().finish(BARRIER_SERIAL_THREAD);
    serial.change({ locks: [...locks, lockAt(barrier, 'serial')] });
    return [call.finish(0), serial];
  },
  create_mutex(call) {
    const mutex = allocate(call);
    markMutex(call, mutex);
    return [call.finish(mutex, 3)];
  },
  detach(call) {
    call.memory.poke(call.argument(0), 0);
    return [call.finish(undefined)];
  },
  get_specific: (call) => [call.finish(call.memory.peek(specific(call)))],
  set_specific(call) {
    call.memory.poke(specific(call), call.argument(1));
    return [call.finish(0)];
  },
  /** `std::call_once` leaves its function in a thread-local variable. */
  once_proxy(call) {
    const stored = call.memory.peek(shift(pointerTo(call.context.thread.locals), 0, 1));
    return callEach(call, call.state, new Pointers(refsOf(stored).filter(isFunction)), []).map((state) =>
      call.fork(state).finish(undefined),
    );
  },
  dynamic_cast(call) {
    const [wanted] = refsOf(call.argument(2)).map(classAt);
    const parts = refsOf(call.argument(0)).map((ref) => wanted && castTo(call.memory, ref, wanted.name));
    const found = parts.length > 0 ? parts.reduce(join) : undefined;
    return [call.finish(found instanceof Pointers ? withFlags(found, NULLABLE) : undefined)];
  },
};

/** The whole object that `ref` points into, and its class. */
export function wholeObject(memory: Pick<Memory, 'peek'>, ref: Ref) {
  const [pointer] = refsOf(memory.peek(new Pointers([ref])));
  const vtable = pointer && vtableAt(pointer);
  return (
    vtable && { start: shift(new Pointers([ref]), vtable.offsetToTop), type: vtable.type, foreign: vtable.foreign }
  );
}

/** The part of the object at `ref` that is of the class named `wanted`. */
export function castTo(memory: Memory, ref: Ref, wanted: string): Value {
  const whole = wholeObject(memory, ref);
  // An object of a library's class has no code here to call.
  return whole && !whole.foreign
    ? (findBase(memory, whole.start, whole.type, wanted) ?? memory.heap.opaque)
    : memory.heap.opaque;
}

function findBase(memory: Memory, part: Pointers, type: ClassInfo, wanted: string): Pointers | undefined {
  if (type.name === wanted) return part;
  for (const base of type.bases) {
    const vtable = base.virtual ? memory.peek(part) : undefined;
    const offset =
      vtable instanceof Pointers
        ? memory.peek(shift(new Pointers(vtable.refs), base.offset))
        : base.virtual
          ? undefined
          : base.offset;
    const found = typeof offset === 'number' ? findBase(memory, shift(part, offset | 0), base.type, wanted) : undefined;
    if (found) return found;
  }
  return undefined;
}

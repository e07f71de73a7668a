import { readString } from '../../base/read-string.js';
import { type Call, type Model, proceduresOf } from '../interpret/call.js';
import { cross } from '../interpret/cross.js';
import type { Notification } from '../interpret/visit.js';
import { OPEN, Pointers, type Ref } from '../objects.js';
import type { ThreadKind } from '../result.js';
import type { Crossing } from '../threads.js';
import { keyOfRef, pointerTo, refsOf, shift, type Value } from '../values.js';
import { completeBinding } from './binding.js';
import type { Design } from './design.js';

/** Picoseconds in each `sc_time_unit`. */
const TIME_UNITS = [1e-3, 1, 1e3, 1e6, 1e9, 1e12];
/** These return a handle in memory. On x86, the callee takes its address off the stack. */
const RETURN_HANDLE = ['thread', 'cthread', 'method'];

/** What the kernel's functions do, by the names that the table of effects gives them. */
export function systemcModels(design: Design): Record<string, Model> {
  const actions: Record<string, ((call: Call) => Value) | ((call: Call) => void)> = {
    thread: (call) => createProcess(design, call, 'sc_thread'),
    cthread: (call) => createProcess(design, call, 'sc_cthread'),
    method: (call) => createProcess(design, call, 'sc_method'),
    dont_initialize() {
      for (const thread of design.current) design.processes.get(thread)!.initializes = false;
    },
    name(call) {
      const key = refsOf(call.argument(0)).map(keyOfRef).join();
      call.state.change({ scope: [...scopeWithout(call), { key, text: textAt(call.argument(1)) ?? '?' }] });
    },
    name_end(call) {
      const isKnown = refsOf(call.argument(0)).length > 0;
      call.state.change({ scope: isKnown ? scopeWithout(call) : call.state.standing.scope.slice(0, -1) });
    },
    module(call) {
      call.memory.expose(call.argument(0));
      const name = call.state.standing.scope.map(({ text }) => text).join('.');
      for (const ref of refsOf(call.argument(0)))
        if (!design.modules.has(keyOfRef(ref))) design.modules.set(keyOfRef(ref), { ref, name });
    },
    channel(call) {
      call.memory.expose(call.argument(0));
      for (const ref of refsOf(call.argument(0))) design.channels.set(keyOfRef(ref), ref);
    },
    library_channel: constructInLibrary,
    bind(call) {
      for (const index of [0, 1]) call.memory.expose(call.argument(index));
      for (const port of refsOf(call.argument(0)))
        for (const ref of refsOf(call.argument(1))) design.port(port).interfaces.set(keyOfRef(ref), ref);
    },
    bind_port(call) {
      call.memory.expose(call.argument(0));
      for (const port of refsOf(call.argument(0)))
        for (const parent of refsOf(call.argument(1))) design.port(port).parents.add(keyOfRef(parent));
    },
    finder(call) {
      for (const { object, offset } of refsOf(call.argument(0)))
        call.memory.poke(pointerTo(object, offset + call.isa.pointerSize), call.argument(1));
    },
    sensitive: (call) => addSensitivity(design, call, call.argument(1), ''),
    sensitive_finder: (call) => addEdge(design, call, call.argument(1)),
    clock: (call) => addSensitivity(design, call, call.argument(2), ''),
    clock_finder: (call) => addEdge(design, call, call.argument(2)),
    time: (call) => call.memory.poke(call.argument(0), timeOf(call)),
    wait_static: (call) => wait(call, 'static', undefined, undefined),
    wait_time: (call) => wait(call, 'time', call.argument(0), undefined),
    wait_event: (call) => wait(call, 'event', undefined, call.argument(0)),
    wait_list: (call) => wait(call, 'event', undefined, listed(call, call.argument(0))),
    wait_time_event: (call) => wait(call, 'either', call.argument(0), call.argument(1)),
    wait_time_list: (call) => wait(call, 'either', call.argument(0), listed(call, call.argument(1))),
    list_add: (call) => addToList(call, call.argument(1)),
    list_merge: (call) => addToList(call, listed(call, call.argument(1))),
    notify: (call) => notify(call, { timing: 'immediate', delay: 0 }),
    notify_delta: (call) => notify(call, { timing: 'delta', delay: 0 }),
    notify_after(call) {
      const delays = delaysAt(call, call.argument(1));
      const delay = delays.length > 0 ? Math.min(...delays) : null;
      notify(call, { timing: delay === 0 ? 'delta' : 'timed', delay });
    },
    stop: (call) => call.memory.visit.note({ kind: 'stop', site: call.site }),
    start: (call) => completeBinding(design, call),
  };
  const models = Object.entries(actions).map(([name, action]): [string, Model] => [
    `systemc.${name}`,
    (call) => [call.finish(action(call) as Value, RETURN_HANDLE.includes(name) ? 1 : 0)],
  ]);
  return Object.fromEntries(models);
}

/** The names in scope, but for the one at the call's first argument. */
function scopeWithout(call: Call) {
  const keys = refsOf(call.argument(0)).map(keyOfRef);
  return call.state.standing.scope.filter((name) => !keys.includes(name.key));
}

function textAt(pointer: Value): string | undefined {
  const ref = pointer instanceof Pointers ? pointer.only : undefined;
  const origin = ref?.object.origin;
  return origin?.kind === 'image' ? readString(origin.unit.view.image.memory.bytesAt(ref!.offset))?.text : undefined;
}

/** The result's address comes first, except on AArch64; then the context, the name, a flag, the method and the host. */
function createProcess(design: Design, call: Call, kind: ThreadKind): Value {
  const { memory, interpreter, isa } = call;
  const returnsInArgument = isa.name !== 'aarch64';
  const [name, , ...rest] = [1, 2, 3, 4, 5].map((index) => call.argument(index + Number(returnsInArgument)));
  const [method, adjustment, host] = isWindows64(call) ? [...pairAt(call, rest[0]), rest[1]] : rest;
  const self =
    host instanceof Pointers
      ? shift(
          host,
          typeof adjustment === 'number' ? (isa.name.startsWith('x86') ? adjustment | 0 : adjustment >> 1) : 0,
        )
      : undefined;
  const vtable = memory.peek(self);
  const entry =
    typeof method === 'number' && vtable instanceof Pointers ? memory.peek(shift(vtable, method & ~1)) : method;
  design.current = proceduresOf(entry).flatMap(
    (procedure) => interpreter.threads.start(call, kind, procedure, self) ?? [],
  );
  if (design.current.length === 0) memory.visit.note({ kind: 'unknown-thread', site: call.site });
  for (const thread of design.current) {
    if (design.processes.has(thread)) continue;
    thread.name = [...call.state.standing.scope.map(({ text }) => text), textAt(name) ?? thread.entry.info.name].join(
      '.',
    );
    design.processes.set(thread, { sensitivity: new Map(), initializes: kind !== 'sc_cthread' });
  }
  const handle = returnsInArgument ? call.argument(0) : undefined;
  memory.poke(handle, interpreter.heap.opaque);
  return handle;
}

const isWindows64 = ({ isa, platform }: Call) => isa.name === 'x86-64' && platform === 'windows';

/** Windows on x86-64 passes what is wider than a register, such as a pointer to a method, by its address. */
function pairAt({ memory }: Call, pair: Value): Value[] {
  return [0, memory.wordSize].map((offset) =>
    pair instanceof Pointers ? memory.peek(shift(pair, offset)) : undefined,
  );
}

function constructInLibrary(call: Call): void {
  call.memory.poke(call.argument(0), call.interpreter.heap.opaque);
}

function addSensitivity(design: Design, call: Call, sources: Value, edge: string): Value {
  for (const thread of design.current) {
    for (const source of refsOf(sources))
      design.processes.get(thread)!.sensitivity.set(`${keyOfRef(source)}${edge}`, { source, edge });
  }
  return call.argument(0);
}

/** An event finder holds its port, and then the method of the channel that gives the event. */
function addEdge(design: Design, call: Call, finder: Value): Value {
  const { heap, wordSize } = call.memory;
  for (const ref of refsOf(finder)) {
    const [method] = heap.cellsAt({ ...ref, offset: ref.offset + 2 * wordSize });
    addSensitivity(design, call, call.memory.peek(pointerTo(ref.object, ref.offset + wordSize)), `:${method?.number}`);
  }
  return call.argument(0);
}

/** The bits of the double, and the integer, that follow `this`. */
function amountAndUnit(call: Call): Value[] {
  const { isa, state } = call;
  if (isa.name === 'x86') {
    const [low, high, unit] = [1, 2, 3].map((index) => call.argument(index));
    const isKnown = typeof low === 'number' && typeof high === 'number';
    return [isKnown ? (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0) : undefined, unit];
  }
  // Windows gives out vector and general registers by position; the others count each kind apart.
  if (isWindows64(call))
    return [state.vectors.get(isa.registers.findIndex(({ name }) => name === 'ymm1.0')), call.argument(2)];
  return [state.vectors.get(isa.registers.findIndex(({ role }) => role === 'vector')), call.argument(1)];
}

function timeOf(call: Call): Value {
  const [bits, unit] = amountAndUnit(call);
  if ((typeof bits !== 'bigint' && bits !== 0) || typeof unit !== 'number' || unit >= TIME_UNITS.length)
    return undefined;
  const [amount] = new Float64Array(BigUint64Array.of(BigInt(bits)).buffer);
  return call.interpreter.heap.time(Math.round(amount! * TIME_UNITS[unit]!));
}

function delaysAt(call: Call, pointer: Value): number[] {
  const time = call.memory.peek(pointer);
  if (time === 0) return [0];
  const delays = refsOf(time).map(({ object: { origin } }) =>
    origin.kind === 'time' ? origin.picoseconds : Number.NaN,
  );
  return time instanceof Pointers && !(time.flags & OPEN) && !delays.some(Number.isNaN) ? delays : [];
}

function wait(call: Call, trigger: Crossing['trigger'], time: Value, events: Value): void {
  cross(call, 'wait', {
    trigger,
    events: refsOf(events).filter(isEvent),
    delays: delaysAt(call, time),
  });
}

const isEvent = ({ object }: Ref) => object.origin.kind !== 'opaque';

/** A list's events are kept under its own address, apart from its fields. */
function listPlace(call: Call, list: Value): Value {
  return call.interpreter.heap.named(`events of ${refsOf(list).map(keyOfRef).join()}`);
}

const listed = (call: Call, list: Value) => call.memory.peek(listPlace(call, list));

function addToList(call: Call, events: Value): void {
  call.memory.poke(listPlace(call, call.argument(0)), events);
}

function notify(call: Call, when: Pick<Notification, 'timing' | 'delay'>): void {
  const { context, site, memory } = call;
  for (const event of refsOf(call.argument(0)).filter(isEvent))
    memory.visit.note({ kind: 'notification', notification: { context, site, event, ...when } });
}

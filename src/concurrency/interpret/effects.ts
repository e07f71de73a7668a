import { argumentWord } from '../../effects/argument-word.js';
import { type Effect, type Result, type Size, type Span, unitOf } from '../../effects/effect.js';
import { NULLABLE, Pointers } from '../objects.js';
import { isFunction, join, pointerTo, refsOf, shift, type Value, withFlags } from '../values.js';
import { performAction } from './actions.js';
import { type Call, proceduresOf } from './call.js';
import type { State } from './state.js';

/** How many arguments of a function that nothing is known about are looked at. */
const UNKNOWN_ARITY = 4;

/** The arguments as an effect numbers them. */
type Arguments = (index: number) => Value;

/** Does what the table says that a function does, and returns the states in which it comes back. */
export function applyEffect(call: Call, effect: Effect): State[] {
  const { memory } = call;
  const argument: Arguments = (index) => call.argument(argumentWord(effect, index, call.context.procedure.unit.view));
  const addressOf = (span: Span | undefined) => (span ? argument(span.pointer) : undefined);
  const extentOf = ({ size, size64, limit }: Span) =>
    limit !== undefined && argument(limit) === 0
      ? 0
      : sizeOf(call, argument, memory.wordSize === 8 ? (size64 ?? size) : size);
  for (const span of effect.reads ?? []) memory.touchSpan(addressOf(span), extentOf(span), false);
  for (const span of effect.writes ?? []) {
    const [address, size] = [addressOf(span), extentOf(span)];
    if (size === 0) continue;
    memory.touchSpan(address, size, true);
    if (effect.copies) memory.copy(address, addressOf(effect.reads?.[0]), size);
    else if (address !== 0) memory.scramble(address, size);
  }
  const result =
    effect.returns &&
    resultOf(call, argument, effect.returns, effect.frees === undefined ? undefined : argument(effect.frees));
  const finish = (state: State, value = result) => call.fork(state).finish(value, effect.pops);
  return effect.action ? performAction(call, effect.action, finish) : [call.finish(result, effect.pops)];
}

function sizeOf(call: Call, argument: Arguments, size: Size | undefined): number | undefined {
  if (typeof size !== 'object') return size;
  const factors = size.arguments.map(argument);
  return factors.every((factor) => typeof factor === 'number' && factor >= 0)
    ? (factors as number[]).reduce((a, b) => a * b, unitOf(size, call.platform))
    : undefined;
}

/** Allocations are taken to succeed. A block that is reallocated stays the object that it was. */
function resultOf(call: Call, argument: Arguments, result: Result, reused: Value): Value {
  switch (result.kind) {
    case 'constant':
      return result.value;
    case 'argument': {
      const value = argument(result.argument);
      return result.within && value instanceof Pointers
        ? withFlags(result.atStart ? value : shift(value, 0, 1), NULLABLE)
        : result.within
          ? undefined
          : value;
    }
    case 'thread-local':
      return shift(pointerTo(call.context.thread.locals), 0, 1);
    case 'opaque':
      return call.interpreter.heap.opaque;
    case 'heap': {
      const block = allocate(call, sizeOf(call, argument, result.size));
      for (const { object } of refsOf(reused)) object.size = undefined;
      if (result.through === undefined) return refsOf(reused).length > 0 ? join(reused, block) : block;
      call.memory.write(argument(result.through), block, call.isa.pointerSize);
      return 0;
    }
  }
}

export function allocate({ context, site, node, state }: Call, size?: number): Pointers {
  const object = context.allocation(site);
  object.repeats ||= node.inLoop;
  object.size = size;
  if (!state.fresh.includes(object)) state.fresh = [...state.fresh.slice(-MAX_FRESH), object];
  return pointerTo(object);
}

const MAX_FRESH = 8;

/**
 * Steps over code that nothing is known about. It leaves its segment incomplete if it could be any code, or
 * if it is given something that it could change or call. Functions that it is given may be called there and then.
 */
export function callUnknown(call: Call, isOnlyCallee: boolean, isIndirect: boolean, pops = 0): State[] {
  const { memory, site } = call;
  const values = Array.from({ length: UNKNOWN_ARITY }, (_, index) => call.argument(index));
  const isGiven = values.flatMap(refsOf).some((ref) => isFunction(ref) || memory.isShareable(ref));
  if (isIndirect || isGiven) memory.visit.note({ kind: 'unresolved-call', site });
  if (isOnlyCallee) for (const value of values) memory.distrust(value);
  const callbacks = isIndirect ? [] : values.flatMap(proceduresOf);
  for (const callback of callbacks) {
    const guessing = call.state.clone();
    guessing.change({ guessed: true });
    call.callBack(guessing, callback, []);
  }
  return [call.finish(undefined, pops)];
}

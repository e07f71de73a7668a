import { OPEN, type Pointers } from '../objects.js';
import { isFunction, refsOf } from '../values.js';
import { type Call, proceduresOf } from './call.js';
import { callUnknown } from './effects.js';
import type { State } from './state.js';

/** Beyond this many possible callees, none is inlined. */
const MAX_INLINED_CALLEES = 4;

/** Enters each function that a call may reach, and returns the states in which it comes back. */
export function performCall(call: Call): State[] {
  const { interpreter, node, outcome } = call;
  const { target } = outcome;
  const known = node.callees.map(({ procedure }) => procedure);
  const isDirect = node.callees.some(({ kind }) => kind !== 'indirect');
  const pointed = isDirect ? [] : proceduresOf(target);
  const isPinned = pointed.length > 0 && !((target as Pointers).flags & OPEN);
  const callees = isPinned ? pointed : [...new Set([...pointed, ...known])];
  const isLibrarys = !isDirect && refsOf(target).some((ref) => !isFunction(ref) && ref.object.origin.kind === 'opaque');
  const isResolved = isDirect || isPinned || node.complete || isLibrarys;
  if (callees.length === 1 && isResolved && !isLibrarys && outcome.taken && outcome.flow === 'call')
    return interpreter.enter(call, callees[0]!, true);
  const returned = callees.flatMap((callee) =>
    interpreter.enter(call.fork(), callee, callees.length <= MAX_INLINED_CALLEES),
  );
  if (isLibrarys) returned.push(call.fork().finish(interpreter.heap.opaque));
  else if (!isResolved || callees.length === 0) returned.push(...callUnknown(call.fork(), callees.length === 0, true));
  return returned;
}

import type { Rva } from '../../base/address.js';
import type { Isa, Platform } from '../../isa/isa.js';
import type { Pointers } from '../objects.js';
import type { Node, Procedure } from '../procedure.js';
import type { Context } from '../threads.js';
import { refsOf, shift, type Value } from '../values.js';
import type { Heap } from './heap.js';
import type { Outcome } from './machine.js';
import { Memory } from './memory.js';
import type { State } from './state.js';
import type { ThreadRoster } from './thread-roster.js';

/** A function that needs more than a table entry. Returns the states in which the call comes back. */
export type Model = (call: Call) => State[];

/** What a call needs of the interpreter, which runs the callee and so makes further calls. */
export interface CallHost {
  readonly heap: Heap;
  readonly threads: ThreadRoster;
  readonly models: ReadonlyMap<string, Model>;
  /** Does what a callee does, and returns the states in which the caller goes on. */
  enter(call: Call, callee: Procedure, mayInline: boolean): State[];
}

/** The functions that a value points at. */
export function proceduresOf(value: Value): Procedure[] {
  return refsOf(value).flatMap(({ object: { origin }, offset }) =>
    origin.kind === 'image' ? (origin.unit.procedureAt(offset) ?? []) : [],
  );
}

/** A call or a tail call that is about to happen. The return address is already pushed or in its register. */
export class Call {
  readonly state: State;
  readonly context: Context;
  readonly isa: Isa;
  readonly site: Rva;

  constructor(
    readonly interpreter: CallHost,
    readonly memory: Memory,
    readonly node: Node,
    readonly outcome: Outcome,
    /** Given when a library makes the call, in place of what registers and stack hold. */
    readonly given?: readonly Value[],
  ) {
    this.state = memory.state;
    this.context = memory.visit.context;
    this.isa = this.context.procedure.unit.view.isa;
    this.site = outcome.last;
  }

  get platform(): Platform {
    return this.context.procedure.unit.view.image.platform;
  }

  get stack(): Pointers {
    return this.state.registers[this.isa.stackPointer] as Pointers;
  }

  argument(index: number): Value {
    if (this.given) return this.given[index];
    const { convention, pointerSize } = this.isa;
    const register = convention.arguments[index];
    if (register !== undefined) return this.state.registers[register];
    return this.memory.peek(
      shift(this.stack, convention.stackArguments + (index - convention.arguments.length) * pointerSize),
    );
  }

  /** The same call on a copy of the state. */
  fork(state = this.state, given = this.given): Call {
    const memory = new Memory(state.clone(), this.memory.visit, this.memory.heap, this.memory.wordSize);
    memory.site = this.site;
    return new Call(this.interpreter, memory, this.node, this.outcome, given);
  }

  /** Has the library call `callee`; the states that come back still stand before the library's own return. */
  callBack(state: State, callee: Procedure, values: readonly Value[]): State[] {
    const returned = this.interpreter.enter(this.fork(state, values), callee, true);
    for (const after of returned) after.registers = state.registers.slice();
    return returned;
  }

  /** Comes back from a function whose code is not run, having kept only what the convention promises. */
  finish(result: Value, poppedWords = 0): State {
    const { state, isa } = this;
    const { convention, stackPointer, pointerSize } = isa;
    const isStdcall = pointerSize === 4 && convention.linkRegister === null;
    const stack = shift(
      this.stack,
      (convention.linkRegister === null ? pointerSize : 0) + (isStdcall ? poppedWords * pointerSize : 0),
    );
    state.registers = state.registers.map((value, register) =>
      convention.preserved.includes(register) ? value : undefined,
    );
    state.registers[stackPointer] = stack;
    state.registers[convention.results[0]!] = result;
    state.clearVectors();
    return state;
  }
}

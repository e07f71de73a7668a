import type { Rva } from '../../base/address.js';
import { OWN, Pointers } from '../objects.js';
import type { Procedure, UnitCode } from '../procedure.js';
import { CALLER_SEGMENTS, Context, type Thread } from '../threads.js';
import type { Unit } from '../unit.js';
import { keyOf, pointerTo, refsOf, shift, type Value, withFlags } from '../values.js';
import { Activation, type ActivationHost } from './activation.js';
import { admit } from './admit.js';
import type { Call, Model } from './call.js';
import { applyEffect, callUnknown } from './effects.js';
import { Heap } from './heap.js';
import { Machine } from './machine.js';
import { keyOfStanding, type Standing, State } from './state.js';
import { ThreadRoster } from './thread-roster.js';
import type { Summary } from './visit.js';

/** How many sets of arguments, and how many sets of locks, one function is summarised for in one thread. */
const MAX_ARGUMENT_SETS = 6;
const MAX_STANDINGS = 8;
/** Deeper calls are summarised afterwards, so that the interpreter's own stack stays small. */
const MAX_DEPTH = 150;
const STACK_ARGUMENT_WORDS = 12;
const SUMMARISED_ARGUMENTS = 6;
/** After this many instructions in one round, every function gets one summary and is not inlined. */
const ROUND_BUDGET = 2_000_000;
/** A function stops being inlined once this many calls that were not trivial have taken this many instructions. */
const MIN_INLINED_CALLS = 8;
const MAX_INLINED_STEPS = 20_000;
const TRIVIAL_STEPS = 100;
/** A larger function is summarised for fewer sets of arguments and locks. */
const LARGE_FUNCTION = 300;
/** A small program gets this many times as many summaries, until a round has taken this many instructions. */
const LAVISH_SHARE = 10;
const LAVISH_STEPS = 400_000;
const SMALL_PROGRAM = 60_000;

const ALONE: Standing = { locks: [], running: 0n, joined: 0n, guessed: false, scope: [] };

/** Runs threads on abstract values. Small functions are inlined; the rest are summarised for their arguments. */
export class Interpreter implements ActivationHost {
  readonly heap: Heap;
  readonly threads: ThreadRoster;
  readonly limits = new Set<string>();
  private readonly machines: readonly Machine[];
  private summaries = new Map<Context, Summary>();
  /** What recursive calls take for the result of a summary that is still being made. */
  private earlierExits = new Map<Context, readonly State[] | undefined>();
  private readonly variants = new Map<Procedure, { arguments: Set<string>; standings: Set<string> }>();
  /** What inlining each function has cost in this round. */
  private readonly spent = new Map<Procedure, { calls: number; steps: number }>();
  private readonly running: Procedure[] = [];
  private readonly postponed: (() => void)[] = [];
  private stepsBeforeRound = 0;
  private readonly isSmall: boolean;

  constructor(
    units: readonly Unit[],
    readonly models: ReadonlyMap<string, Model>,
  ) {
    this.heap = new Heap(units, units[0]!.view.isa.pointerSize);
    this.threads = new ThreadRoster(this.heap, this.limits);
    this.isSmall =
      units.flatMap(({ program }) => program.functions).reduce((sum, info) => sum + info.instructionCount, 0) <
      SMALL_PROGRAM;
    this.machines = units.map((unit) => new Machine(unit));
  }

  get steps(): number {
    let sum = 0;
    for (const machine of this.machines) sum += machine.steps;
    return sum;
  }

  machineFor(unit: UnitCode): Machine {
    return this.machines[unit.index]!;
  }

  startRound(isLast: boolean): void {
    this.heap.startRound(isLast);
    this.earlierExits = new Map([...this.summaries].map(([context, { exits }]) => [context, exits]));
    this.summaries = new Map();
    this.stepsBeforeRound = this.steps;
    this.spent.clear();
  }

  /** Runs `setUp` first, for what the loader calls before main. */
  runThread(thread: Thread, setUp: readonly Procedure[] = []): Summary[] {
    this.variants.clear();
    const argument =
      thread.varies && thread.argument instanceof Pointers ? withFlags(thread.argument, OWN) : thread.argument;
    const roots = [...setUp.map((procedure) => this.contextFor(thread, procedure, 'set-up', undefined)), thread.root];
    let standing: Standing = { ...ALONE, locks: thread.startsHolding };
    const summaries = roots.map((root) => {
      const summary = this.summarise(root, root === thread.root ? [argument] : [], standing);
      standing = summary.exits?.[0]?.standing ?? standing;
      return summary;
    });
    for (let next = this.postponed.pop(); next; next = this.postponed.pop()) next();
    for (const { standing } of summaries.at(-1)!.exits ?? []) thread.noteExit(standing);
    const [result] = thread.entry.unit.view.isa.convention.results;
    for (const { registers } of summaries.at(-1)!.exits ?? [])
      this.heap.store(pointerTo(thread.handle).refs[0]!, registers[result!], this.heap.wordSize);
    return summaries;
  }

  /** Lets go of what the summaries so far have noted, once it has been read. */
  forgetVisits(): void {
    for (const summary of this.summaries.values()) summary.visits = [];
  }

  enter(call: Call, procedure: Procedure, mayInline: boolean): State[] {
    const callee = procedure.effect ? procedure : (procedure.definition ?? procedure);
    if (callee.effect) return applyEffect(call, callee.effect);
    if (callee.info.kind === 'import' || callee.nodes.length === 0)
      return callUnknown(call, true, false, procedure.pops);
    // A crash report reads everything without a lock, and by then that is the least of the program's troubles.
    const isDeadEnd =
      call.node.callees[0]?.kind === 'call' && !call.node.edges.some(({ kind }) => kind === 'call_return');
    if (call.state.standing.guessed || !(callee.takesBacktrace || (isDeadEnd && callee.endsSoon)))
      return this.run(call, callee, mayInline);
    call.state.change({ guessed: true });
    const returned = this.run(call, callee, mayInline);
    for (const state of returned) state.change({ guessed: false });
    return returned;
  }

  private run(call: Call, callee: Procedure, mayInline: boolean): State[] {
    const isThrifty = this.steps - this.stepsBeforeRound > ROUND_BUDGET;
    if (isThrifty) this.limits.add('The program is too large to follow every argument into every function.');
    const canInline = this.running.length < MAX_DEPTH && !this.running.includes(callee) && !isThrifty;
    if (!callee.inlined || !mayInline || !canInline) return this.callSummary(call, callee, isThrifty);
    const before = this.steps;
    const returned = this.inline(call, callee);
    // Loops around and within a function multiply what inlining it costs, which only running it shows.
    const steps = this.steps - before;
    if (steps > TRIVIAL_STEPS) {
      const spent = this.spent.get(callee) ?? { calls: 0, steps: 0 };
      this.spent.set(callee, { calls: spent.calls + 1, steps: spent.steps + steps });
      if (spent.calls >= MIN_INLINED_CALLS && spent.steps > MAX_INLINED_STEPS) callee.inlined = false;
    }
    return returned;
  }

  private activate(context: Context, state: State) {
    this.running.push(context.procedure);
    const result = new Activation(this, context).run(state);
    this.running.pop();
    return result;
  }

  private inline(call: Call, callee: Procedure): State[] {
    const { state, isa, memory } = call;
    const { convention, stackPointer, pointerSize } = isa;
    const context = call.context.child(call.site, callee);
    context.noteCall(call.context, call.site, call.node.inLoop);
    const before = state.registers;
    const stack = call.stack;
    const onStack = call.given ? [] : Array.from({ length: STACK_ARGUMENT_WORDS }, (_, word) => word * pointerSize);
    const passed = onStack.map(
      (offset) => [offset, state.slotsOf(stack.refs[0]!.object)?.get(stack.refs[0]!.offset + offset)] as const,
    );
    state.registers = before.map((value, register) => (convention.preserved.includes(register) ? undefined : value));
    state.registers[stackPointer] = pointerTo(context.frame);
    const slots = state.writableSlots(context.frame);
    for (const [offset, slot] of passed) if (slot?.value !== undefined) slots.set(offset, slot);
    if (call.given) this.pass(state, context, call.given);
    const { visits, exits } = this.activate(context, state);
    memory.visit.note({ kind: 'inlined', visits });
    // Only a thunk that tells code where it is leaves its result in a register that callees keep.
    const isThunk = callee.info.instructionCount <= 2;
    for (const exit of exits) {
      exit.dropFrame(context.frame);
      exit.registers[stackPointer] = stackAfter(stack, exit, call);
      for (const register of convention.preserved)
        if (register < before.length)
          exit.registers[register] = (isThunk ? exit.registers[register] : undefined) ?? before[register];
    }
    return exits;
  }

  private callSummary(call: Call, callee: Procedure, isThrifty: boolean): State[] {
    const { state, isa, memory, site } = call;
    const count = isa.convention.arguments.length || SUMMARISED_ARGUMENTS;
    const inputs = isa.convention.arguments.length > 0 ? callee.inputs : -1;
    let values = Array.from({ length: count }, (_, index) =>
      (inputs >> index) & 1 ? pointerOnly(call.argument(index)) : undefined,
    );
    const variants = this.variants.get(callee) ?? { arguments: new Set(), standings: new Set() };
    this.variants.set(callee, variants);
    const isLavish = this.steps - this.stepsBeforeRound < LAVISH_STEPS && this.isSmall;
    const share = isLavish ? LAVISH_SHARE : callee.info.instructionCount > LARGE_FUNCTION ? 1 / 3 : 1;
    if (!admit(variants.arguments, values.map(keyOf).join(';'), isThrifty ? 0 : Math.ceil(MAX_ARGUMENT_SETS * share))) {
      for (const value of values) memory.lose(value);
      values = values.map(() => undefined);
    }
    for (const value of values) memory.expose(value);
    const own: Standing = state.mayHoldMore ? { ...state.standing, guessed: true } : state.standing;
    const isExact = admit(variants.standings, keyOfStanding(own), isThrifty ? 1 : Math.ceil(MAX_STANDINGS * share));
    const standing = isExact ? own : { ...own, locks: [], guessed: true };
    const context = this.contextFor(
      call.context.thread,
      callee,
      `${values.map(keyOf).join(';')}|${keyOfStanding(standing)}`,
      { context: call.context, site },
    );
    context.noteCall(call.context, site, call.node.inLoop);
    const summary = this.summaries.get(context) ?? this.summarise(context, values, standing);
    memory.visit.note({ kind: 'summary', summary, segments: state.segments });
    const exits = summary.exits ?? this.earlierExits.get(context);
    if (!summary.exits && !exits) this.heap.changed = true;
    if (!exits || (!summary.exits && exits.length === 0)) return callee.info.mayReturn ? [call.finish(undefined)] : [];
    return exits.map((exit) => {
      const after = state.clone();
      for (const register of isa.convention.results)
        after.registers[register] = pointerOrNumber(exit.registers[register]);
      after.registers[isa.stackPointer] = stackAfter(call.stack, exit, call);
      after.clearVectors();
      after.standing = {
        ...exit.standing,
        guessed: state.standing.guessed,
        locks: isExact ? exit.standing.locks : own.locks,
      };
      after.segments =
        exit.segments & CALLER_SEGMENTS ? (exit.segments & ~CALLER_SEGMENTS) | state.segments : exit.segments;
      return after;
    });
  }

  private contextFor(
    thread: Thread,
    procedure: Procedure,
    variant: string,
    caller: { context: Context; site: Rva } | undefined,
  ): Context {
    const key = `${procedure.id}:${variant}`;
    const context = thread.summarised.get(key) ?? new Context(thread, procedure, caller, false);
    thread.summarised.set(key, context);
    return context;
  }

  private summarise(context: Context, values: readonly Value[], standing: Standing): Summary {
    const summary: Summary = { visits: [], exits: undefined };
    context.passed = values.flatMap(refsOf).map(({ object }) => object);
    this.summaries.set(context, summary);
    const make = () => {
      const { unit } = context.procedure;
      const state = new State(
        new Array<Value>(this.machineFor(unit).generalCount).fill(undefined),
        standing,
        CALLER_SEGMENTS,
      );
      state.registers[unit.view.isa.stackPointer] = pointerTo(context.frame);
      this.pass(state, context, values);
      Object.assign(summary, context.procedure.nodes.length > 0 ? this.activate(context, state) : { exits: [] });
      for (const exit of summary.exits!) exit.dropFrame(context.frame);
    };
    if (this.running.length < MAX_DEPTH) make();
    else this.postponed.push(make);
    return summary;
  }

  private pass(state: State, { frame, procedure }: Context, values: readonly Value[]): void {
    const { convention, pointerSize } = procedure.unit.view.isa;
    const slots = state.writableSlots(frame);
    values.forEach((value, index) => {
      const register = convention.arguments[index];
      if (register !== undefined) state.registers[register] = value;
      else
        slots.set(convention.stackArguments + (index - convention.arguments.length) * pointerSize, {
          value,
          size: pointerSize,
        });
    });
  }
}

const pointerOnly = (value: Value) => (value instanceof Pointers && value.refs.length > 0 ? value : undefined);
const pointerOrNumber = (value: Value) => (typeof value === 'number' ? value : pointerOnly(value));

/** The caller's stack pointer once the callee has popped its return address, and perhaps its arguments. */
function stackAfter(stack: Pointers, exit: State, { isa }: Call): Pointers {
  const usual = isa.convention.linkRegister === null ? isa.pointerSize : 0;
  const popped = (exit.registers[isa.stackPointer] as Pointers).refs[0]!.offset;
  return shift(stack, popped >= usual && popped <= STACK_ARGUMENT_WORDS * 2 * isa.pointerSize ? popped : usual);
}

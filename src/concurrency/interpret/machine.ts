import type { Rva } from '../../base/address.js';
import { fromBig, toSigned, wrap } from '../../dataflow/arithmetic.js';
import type { Shape } from '../../isa/isa.js';
import type { Expr, Op, Register } from '../../isa/ops.js';
import { Pointers } from '../objects.js';
import type { Node } from '../procedure.js';
import type { Unit } from '../unit.js';
import { join, keyOfRef, Multiple, pointerTo, refsOf, type Value } from '../values.js';
import { FlagLiveness } from './flag-liveness.js';
import type { Memory } from './memory.js';
import { combine, compare, narrow } from './operators.js';
import type { State } from './state.js';

/** Where the stack goes on after a function has made room of unknown size on it. */
const DYNAMIC_FRAME = 0x10000;

/** How a block ended. */
export interface Outcome {
  readonly last: Rva;
  readonly flow: Shape['flow'];
  readonly conditional: boolean;
  readonly target: Value;
  /** Whether the transfer at its end happens; undefined if either may. */
  readonly taken: boolean | undefined;
  /** The state if it does not. */
  readonly skipped: State | undefined;
}

/** Runs the blocks of one unit. Flags and temporaries do not outlast a block. */
export class Machine {
  readonly generalCount: number;
  steps = 0;
  /** The keys of the places that a loop waits on. */
  private readonly polled = new Set<string>();
  private readonly scratch: Value[];
  private readonly flags: readonly Register[];
  private readonly wordBits: number;
  private readonly constants = new WeakMap<Expr, Value>();
  private readonly liveness: FlagLiveness;
  private memory!: Memory;
  private shape!: Shape;
  private weak = false;
  private isPolling = false;

  constructor(private readonly unit: Unit) {
    const { registers, pointerSize } = unit.view.isa;
    this.generalCount = registers.findLastIndex(({ role }) => role === 'general') + 1;
    this.scratch = registers.map(() => undefined);
    this.flags = [...registers.keys()].filter((register) => registers[register]!.role === 'flag');
    this.wordBits = pointerSize * 8;
    this.liveness = new FlagLiveness(unit.view, this.flags);
  }

  run(node: Node, memory: Memory, isPolling: boolean): Outcome {
    const { start, end, mode } = node;
    const instructions = this.liveness.opsOf(node);
    let position = 0;
    const { view } = this.unit;
    this.memory = memory;
    this.isPolling = isPolling;
    for (const flag of this.flags) this.scratch[flag] = undefined;
    let [target, taken, skipped]: [Value, boolean | undefined, State | undefined] = [undefined, true, undefined];
    for (let address = start, next = mode; address < end; address += this.shape.size) {
      this.shape = view.decode(address, next)!;
      next = view.decoder.nextMode;
      memory.site = address;
      this.weak = false;
      this.steps++;
      for (const op of instructions[position++]!) {
        if (op.kind === 'jump' || op.kind === 'call' || op.kind === 'return') target = this.evaluate(op.target);
        else if (op.kind !== 'guard') this.execute(op);
        else {
          const condition = this.evaluate(op.condition);
          if (!this.shape.conditional) this.weak = condition !== 1;
          else {
            taken = typeof condition === 'number' ? condition === 1 : undefined;
            if (taken !== true) skipped = this.shape.ops.at(-2) === op ? memory.state : memory.state.clone();
          }
          if (condition === 0) break;
        }
      }
    }
    return { last: memory.site, flow: this.shape.flow, conditional: this.shape.conditional, target, taken, skipped };
  }

  private execute(op: Op): void {
    const { memory } = this;
    switch (op.kind) {
      case 'flag':
        this.scratch[op.target] = this.weak ? undefined : this.evaluate(op.value);
        break;
      case 'set':
        this.assign(op.target, this.evaluate(op.value));
        break;
      case 'load':
        this.load(op);
        break;
      case 'store':
        this.store(op);
        break;
      case 'copy': {
        const [to, from, size] = [this.evaluate(op.to), this.evaluate(op.from), this.size(op.size, 1)];
        memory.touchSpan(from, size, false);
        memory.touchSpan(to, size, true);
        memory.copy(to, from, size);
        break;
      }
      case 'fill': {
        const [to, size] = [this.evaluate(op.to), this.size(op.count, op.value.bits / 8)];
        memory.touchSpan(to, size, true);
        memory.scramble(to, size);
        break;
      }
      case 'syscall':
        this.assign(this.unit.view.isa.convention.results[0]!, undefined);
        break;
    }
  }

  private load({ target, address, bits, atomic }: Op & { kind: 'load' }): void {
    const { memory, polled } = this;
    const pointer = this.address(address);
    const place = (this.isPolling || polled.size > 0) && pointer instanceof Pointers ? pointer.only : undefined;
    if (place && this.isPolling && memory.isShareable(place)) polled.add(keyOfRef(place));
    if (place && polled.has(keyOfRef(place))) memory.state.change({ polled: true });
    this.assign(target, memory.read(pointer, bits / 8, atomic));
  }

  /** Swapping a constant into a word is how a spinlock is taken, and any other write to that word gives it back. */
  private store({ address, value, atomic }: Op & { kind: 'store' }): void {
    const { memory } = this;
    const [pointer, stored] = [this.address(address), this.evaluate(value)];
    memory.write(pointer, stored, value.bits / 8, atomic, this.weak);
    const offered = atomic && value.kind === 'select' ? this.evaluate(value.ifTrue) : stored;
    if (atomic && typeof offered === 'number' && offered !== 0) memory.state.claim(refsOf(pointer));
    else if (memory.state.standing.claims) memory.state.disclaim(refsOf(pointer));
  }

  private size(count: Expr, unit: number): number | undefined {
    const value = this.evaluate(count);
    return typeof value === 'number' && value >= 0 ? value * unit : undefined;
  }

  private address(expr: Expr): Value {
    return this.asPointer(this.evaluate(expr));
  }

  private asPointer(value: Value): Value {
    const { view, memory } = this.unit;
    return typeof value === 'number' && view.couldBePointer(value) ? pointerTo(memory, value - view.origin) : value;
  }

  private assign(register: Register, value: Value): void {
    const { state } = this.memory;
    const { registers, stackPointer } = this.unit.view.isa;
    if (register === stackPointer) state.registers[register] = this.stackAt(value);
    else if (register < this.generalCount)
      state.registers[register] = this.weak ? join(state.registers[register], value) : value;
    else if (registers[register]!.role === 'vector') state.setVector(register, this.weak ? undefined : value);
    else this.scratch[register] = value;
  }

  /** The stack pointer always points at one place in the function's own frame. */
  private stackAt(value: Value): Value {
    const { frame } = this.memory.visit.context;
    if (value instanceof Pointers && value.only?.object === frame) return value;
    const before = this.memory.state.registers[this.unit.view.isa.stackPointer] as Pointers;
    return pointerTo(frame, before.refs[0]!.offset - DYNAMIC_FRAME);
  }

  private read(register: Register): Value {
    const { state, visit } = this.memory;
    if (register < this.generalCount) return state.registers[register];
    const { role } = this.unit.view.isa.registers[register]!;
    if (role === 'thread') return pointerTo(visit.context.thread.locals);
    return role === 'vector' ? state.vectors.get(register) : role === 'other' ? undefined : this.scratch[register];
  }

  private evaluate(expr: Expr): Value {
    const { bits } = expr;
    switch (expr.kind) {
      case 'register':
        return narrow(this.read(expr.register), 0, bits, this.wordBits);
      case 'binary':
        return combine(expr.operator, this.evaluate(expr.left), this.evaluate(expr.right), bits);
      case 'field':
        return this.field(expr.index, bits);
      case 'constant':
        if (!this.constants.has(expr)) this.constants.set(expr, fromBig(expr.value, bits) ?? expr.value);
        return this.constants.get(expr);
      case 'here':
        return pointerTo(this.unit.memory, this.memory.site + expr.offset);
      case 'compare':
        return compare(expr.operator, this.evaluate(expr.left), this.evaluate(expr.right), expr.left.bits);
      case 'extend': {
        const value = this.evaluate(expr.operand);
        return typeof value === 'number' && expr.signed ? wrap(toSigned(value, expr.operand.bits), bits) : value;
      }
      case 'extract':
        return narrow(this.evaluate(expr.operand), expr.low, bits, this.wordBits);
      case 'concat':
        return this.concatenate(expr);
      case 'select': {
        const condition = this.evaluate(expr.condition);
        if (typeof condition === 'number') return this.evaluate(condition ? expr.ifTrue : expr.ifFalse);
        return join(this.evaluate(expr.ifTrue), this.evaluate(expr.ifFalse));
      }
      case 'unary': {
        const value = this.evaluate(expr.operand);
        // ARM tests for zero by counting.
        if (expr.operator === 'leadingZeros' && bits === 32 && typeof value === 'number') return Math.clz32(value);
        if (expr.operator === 'negate' && value instanceof Multiple) return value;
        if (typeof value !== 'number' || (expr.operator !== 'not' && expr.operator !== 'negate')) return undefined;
        return wrap(0 - value - (expr.operator === 'not' ? 1 : 0), bits);
      }
      case 'float':
      case 'unknown':
        return undefined;
    }
  }

  /** A write to a register's low byte: where the rest is unknown, compiled code reads only that byte back. */
  private concatenate({ high, low, bits }: Expr & { kind: 'concat' }): Value {
    const [upper, lower] = [this.evaluate(high), this.evaluate(low)];
    if (typeof lower !== 'number') return undefined;
    if (typeof upper !== 'number') return low.bits === 8 ? lower : undefined;
    const value = wrap(upper * 2 ** low.bits + lower, bits);
    return value === undefined && bits === 64
      ? (BigInt(upper) << BigInt(low.bits)) | BigInt(lower)
      : this.asPointer(value);
  }

  private field(index: number, bits: number): Value {
    const { view, memory } = this.unit;
    const value = view.decoder.values[index]!;
    const field = this.shape.fields[index]!;
    if (field.role === 'address' || field.role === 'page') return pointerTo(memory, value);
    const number = wrap(value, bits);
    if (number === undefined) return view.decoder.exactValue(index);
    if (field.bits < 32) return number;
    return view.isRelocated(this.memory.site, this.shape.size, value)
      ? pointerTo(memory, number - view.origin)
      : this.asPointer(number);
  }
}

import type { Rva } from '../base/address.js';
import type { Mode, Shape } from '../isa/isa.js';
import type { Register } from '../isa/ops.js';
import { Anchors } from './anchors.js';
import { extractBits, toSigned, wrap } from './arithmetic.js';
import type { ImageView } from './image-view.js';
import { type Node, type Step, stepsOf } from './steps.js';
import { combine, isExact, type Known, loadFromImage, make, same, type Value } from './values.js';

/** General registers, and pointer-sized stack slots by their offset from the stack pointer at entry. */
export interface State {
  readonly registers: Known[];
  readonly slots: ReadonlyMap<number, Value>;
}

/** Sees the values that instructions compute, once these are final. */
export interface Observer {
  access(site: Rva, shape: Shape, address: Value, access: 'read' | 'write', bits: number): void;
  /** A general register was given a value other than a copy of another. `source` is absent for a load. */
  computed(site: Rva, shape: Shape, target: Register, value: Value, source?: Node): void;
}

/** Keeps the cost of a join constant in functions with huge frames. */
const MAX_SLOTS = 48;
const NO_SLOTS: ReadonlyMap<number, Value> = new Map();

export const NOTHING_KNOWN: State = { registers: [], slots: NO_SLOTS };

/** Runs straight-line code over constants, addresses and stack offsets. Flags and vector registers are ignored. */
export class ConstantMachine {
  readonly registers: Known[];
  /** Of the last jump, call or return. */
  target: Known;
  observer: Observer | undefined;
  private slots = NO_SLOTS;
  private ownSlots: Map<number, Value> | undefined;
  /** The lowest stack offset whose address has left the function: a callee may write from there up. */
  private escaped = Number.POSITIVE_INFINITY;
  /** What the current run of predicated instructions has written, which holds only within that run. */
  private readonly predicated = new Map<Register, Known>();
  /** The condition under which each of those was written. Under another, the register may hold something else. */
  private readonly writtenIf: number[] = [];
  private condition = 0;
  private guarded = false;
  private site: Rva = 0;
  private shape!: Shape;
  private readonly anchors: Anchors;
  private readonly generalCount: number;
  private readonly pointerBits: number;

  constructor(private readonly view: ImageView) {
    const { registers, pointerSize } = view.isa;
    this.registers = registers.map(() => undefined);
    this.generalCount = registers.findLastIndex((register) => register.role === 'general') + 1;
    this.pointerBits = pointerSize * 8;
    this.anchors = new Anchors(view);
  }

  /** Starts a function: nothing is known but the stack pointer. */
  enter(): void {
    this.forget();
    this.registers[this.view.isa.stackPointer] = make('stack', 0);
    this.escaped = Number.POSITIVE_INFINITY;
  }

  forget(): void {
    this.registers.fill(undefined, 0, this.generalCount);
    this.slots = NO_SLOTS;
    this.ownSlots = undefined;
  }

  save(): State {
    this.ownSlots = undefined;
    return { registers: this.registers.slice(0, this.generalCount), slots: this.slots };
  }

  restore(state: State): void {
    for (let i = 0; i < this.generalCount; i++) this.registers[i] = state.registers[i];
    this.slots = state.slots;
    this.ownSlots = undefined;
  }

  /** What both `state` and the machine know; `state` itself if that is no less. */
  join(state: State): State {
    const { stackPointer } = this.view.isa;
    let { registers, slots } = state;
    for (let i = 0; i < this.generalCount; i++) {
      if (registers[i] === undefined || this.agrees(registers[i]!, this.registers[i])) continue;
      // Heights differ only after a callee that popped its arguments or did not return: keep the first.
      if (i === stackPointer && this.registers[i]?.kind === 'stack') continue;
      if (registers === state.registers) registers = registers.slice();
      registers[i] = undefined;
    }
    if (slots !== this.slots) {
      let kept: Map<number, Value> | undefined;
      for (const [offset, value] of slots) {
        if (this.agrees(value, this.slots.get(offset))) continue;
        kept ??= new Map(slots);
        kept.delete(offset);
      }
      slots = kept ?? slots;
    }
    return registers === state.registers && slots === state.slots ? state : { registers, slots };
  }

  /** How far the stack pointer is above where it was at entry. */
  get height(): number | undefined {
    const stack = this.predicated.get(this.view.isa.stackPointer) ?? this.registers[this.view.isa.stackPointer];
    return stack?.kind === 'stack' ? stack.value : undefined;
  }

  /** An argument of the call or tail call that has just run. */
  argument(index: number): Known {
    const { convention, pointerSize } = this.view.isa;
    const register = convention.arguments[index];
    if (register !== undefined) return this.registers[register];
    const { height } = this;
    const offset = convention.stackArguments + (index - convention.arguments.length) * pointerSize;
    return height === undefined ? undefined : this.slots.get(height + offset);
  }

  run(start: Rva, end: Rva, mode: Mode): void {
    const { view } = this;
    this.target = undefined;
    for (let address = start, next = mode; address < end; ) {
      const shape = view.decode(address, next);
      if (!shape) return;
      next = view.decoder.nextMode;
      this.step(shape, address);
      address += shape.size;
    }
  }

  /** Runs the instruction that was decoded last. */
  step(shape: Shape, site: Rva): void {
    this.site = site;
    this.shape = shape;
    this.guarded = false;
    for (const step of stepsOf(shape, this.view.isa)) this.execute(step);
    if (!this.guarded && this.predicated.size > 0) this.predicated.clear();
  }

  /**
   * Steps over a callee. Only result registers are forgotten: compiled code reads no other register after
   * a call unless it survives, and compilers know that more survive a local callee than the convention says.
   */
  returnFromCall(poppedBytes: number): void {
    const { convention, stackPointer, pointerSize } = this.view.isa;
    for (const register of convention.arguments) this.escape(this.registers[register]);
    for (const register of convention.results) this.registers[register] = undefined;
    const stack = this.registers[stackPointer];
    const popped = poppedBytes + (convention.linkRegister === null ? pointerSize : 0);
    if (stack?.kind === 'stack' && popped > 0) this.registers[stackPointer] = make('stack', stack.value + popped);
    const floor = this.height ?? Number.NEGATIVE_INFINITY;
    for (const [offset, value] of this.slots) {
      if (offset < floor || (offset >= this.escaped && !this.isAnchor(value))) this.writableSlots().delete(offset);
    }
  }

  /** Where one path brings an anchor and code goes on to use it, every path that can happen brings it. */
  private agrees(known: Value, incoming: Known): boolean {
    return incoming === undefined ? this.isAnchor(known) : same(known, incoming);
  }

  /** A base for other addresses. Programs never see one, so no callee changes the slot that it is spilled to. */
  private isAnchor({ kind, value }: Value): boolean {
    return kind === 'page' || (kind === 'address' && this.anchors.has(value - this.view.origin));
  }

  private execute(step: Step): void {
    switch (step.kind) {
      case 'set':
        this.assign(step.target, this.evaluate(step.value), step.value);
        break;
      case 'load': {
        const address = this.evaluate(step.address);
        if (address) this.observer?.access(this.site, this.shape, address, 'read', step.bits);
        if (step.target >= 0) this.assign(step.target, address && this.load(address, step.bits));
        break;
      }
      case 'store':
        this.store(this.evaluate(step.address), step);
        break;
      case 'guard':
        this.guarded = true;
        this.condition = step.target;
        break;
      case 'transfer':
        this.target = this.evaluate(step.value);
        if (this.shape.flow === 'call') this.anchors.noteCall(this.site + this.shape.size, this.target);
        break;
      case 'escape':
        this.escape(this.evaluate(step.value));
        break;
    }
  }

  private assign(target: Register, value: Known, source?: Node): void {
    if (target >= this.generalCount) {
      this.registers[target] = value;
      return;
    }
    if (value && source?.kind !== 'register') this.observer?.computed(this.site, this.shape, target, value, source);
    if (!this.guarded) {
      this.registers[target] = value;
      return;
    }
    this.predicated.set(target, value);
    this.writtenIf[target] = this.condition;
    const leaves = this.shape.conditional || target === this.view.isa.stackPointer;
    if (!leaves && !same(this.registers[target], value)) this.registers[target] = undefined;
  }

  private load(address: Value, bits: number): Known {
    if (address.kind !== 'stack') return loadFromImage(address, bits, this.view);
    return bits === this.pointerBits ? this.slots.get(address.value) : undefined;
  }

  private store(address: Known, source: Step): void {
    const value = source.bits === this.pointerBits ? this.evaluate(source.value) : undefined;
    this.escape(value);
    if (!address) return;
    this.observer?.access(this.site, this.shape, address, 'write', source.bits);
    if (address.kind !== 'stack') return;
    const slot = address.value & -this.view.isa.pointerSize;
    if (value && slot === address.value && !this.guarded && (this.slots.size < MAX_SLOTS || this.isAnchor(value))) {
      this.writableSlots().set(slot, value);
    } else if (this.slots.has(slot)) this.writableSlots().delete(slot);
  }

  private escape(value: Known): void {
    if (value?.kind === 'stack' && value.value < this.escaped) this.escaped = value.value;
  }

  private writableSlots(): Map<number, Value> {
    this.ownSlots ??= new Map(this.slots);
    this.slots = this.ownSlots;
    return this.ownSlots;
  }

  private evaluate(node: Node | undefined): Known {
    if (node === undefined) return undefined;
    const { bits, number } = node;
    switch (node.kind) {
      case 'register': {
        const shadowed = this.guarded && this.predicated.has(number) && this.writtenIf[number] === this.condition;
        return this.narrow(shadowed ? this.predicated.get(number) : this.registers[number], 0, bits);
      }
      case 'binary':
        return combine(node.operator, this.evaluate(node.left), this.evaluate(node.right), bits, this.view);
      case 'field':
        return this.field(number, bits);
      case 'constant':
        return node.constant;
      case 'here':
        return make('address', wrap(this.view.origin + this.site + number, bits));
      case 'extract':
        return this.narrow(this.evaluate(node.left), number, bits);
      default: {
        const operand = this.evaluate(node.left);
        return isExact(operand) ? make('number', this.convert(node, operand.value)) : undefined;
      }
    }
  }

  private convert({ kind, bits, number, left, right }: Node, value: number): number | undefined {
    if (kind === 'extend') return wrap(number ? toSigned(value, left!.bits) : value, bits);
    if (kind !== 'concat') return wrap(0 - value - (kind === 'not' ? 1 : 0), bits);
    const low = this.evaluate(right);
    return isExact(low) ? wrap(value * 2 ** right!.bits + low.value, bits) : undefined;
  }

  private narrow(value: Known, low: number, bits: number): Known {
    if (!value || (low === 0 && bits >= this.pointerBits)) return value;
    return isExact(value) ? make('number', extractBits(value.value, low, bits)) : undefined;
  }

  private field(index: number, bits: number): Known {
    const { view, shape } = this;
    const value = view.decoder.values[index]!;
    const field = shape.fields[index]!;
    if (field.role === 'address' || field.role === 'page') return make(field.role, wrap(view.origin + value, bits));
    const isRelocated = field.bits >= 32 && view.isRelocated(this.site, shape.size, value);
    return make(isRelocated ? 'address' : 'number', wrap(value, bits));
  }
}

import { unreachable } from '../../base/errors.js';
import type { Isa } from '../../isa/isa.js';
import type { Expr, Op, Register } from '../../isa/ops.js';
import type { Draft } from '../draft.js';
import type { Block } from '../form.js';
import type { Algebra } from '../simplify/algebra.js';
import { constantAt } from '../simplify/constant-memory.js';
import { PURE } from '../simplify/sweep.js';
import type { Op as Operation, Value } from '../value.js';
import { fieldOf, type Instruction } from './instructions.js';
import { flagBit } from './shape-facts.js';
import { StackPointer } from './stack-pointer.js';
import type { Variables } from './variables.js';

/** Turns micro-operations into values, and into statements of `block`. */
export class Operations {
  readonly stack: StackPointer;
  block!: Block;
  /** Of the instruction under way: the condition of its guards so far, and where it sends control. */
  condition: Value | undefined;
  target: Value | undefined;
  /** The return address of a call that has not been made yet. It is never stored, and code that reads it gets it from here. */
  pushed: { readonly slot: Value; readonly address: Value } | undefined;
  private instruction!: Instruction;
  private intrinsic: Value | undefined;
  private outputs = 0;
  private inputs: Value[] = [];
  private readonly x: Algebra;
  private readonly isa: Isa;

  constructor(
    private readonly draft: Draft,
    readonly registers: Variables,
  ) {
    this.x = draft.algebra;
    this.isa = this.x.view.isa;
    this.stack = new StackPointer(draft, (size, start) => this.emit('allocate', 0, [size], start));
  }

  /** Runs the operations from `first` to before `end`.  */
  run(instruction: Instruction, first: number, end: number): void {
    const { shape, facts } = instruction;
    this.instruction = instruction;
    this.x.site = instruction.address;
    this.condition = this.target = this.intrinsic = undefined;
    if (!shape.exact) [this.inputs, this.outputs] = [[], 0];
    const isPlain = facts.isPlain && (facts.flagsWritten & instruction.liveFlags) === 0;
    const last = Math.min(end, shape.ops.length);
    if (facts.isSystemCall && last === shape.ops.length) {
      this.systemCall();
      return;
    }
    for (let index = first; index < last; index++) this.apply(shape.ops[index]!, isPlain);
    if (!shape.exact && last === shape.ops.length) this.unmodelled(0);
  }

  emit(op: Operation, bits: number, operands: Value[], number = 0): Value {
    const statement = this.x.pinned(op, bits, operands, this.block.index, number);
    this.block.statements.push(statement);
    return statement;
  }

  read(register: Register, bits: number): Value {
    let value = register === this.isa.stackPointer ? this.x.stack(this.stack.height) : this.registers.read(register);
    // Under a condition, an earlier instruction with the same one has run too.
    const { condition } = this;
    if (condition && value.op === 'select') {
      if (value.a === condition) value = value.b;
      else if (condition.op === 'not' && value.a === condition.a) value = value.operands[2]!;
    }
    return this.x.resize(value, bits);
  }

  private write(register: Register, given: Value, isPlain: boolean): void {
    const { role, bits } = this.isa.registers[register]!;
    let value = given;
    if (this.condition && role !== 'temporary') {
      const old =
        register === this.isa.stackPointer ? this.x.stack(this.stack.height) : this.registers.peek(register).value;
      value = this.x.select(this.condition, this.x.resize(given, bits), this.x.resize(old, bits));
    }
    if (register === this.isa.stackPointer) this.stack.set(value, this.instruction);
    else this.registers.write(register, value, isPlain);
    if (
      value.op === 'stack' &&
      role === 'general' &&
      (register !== this.isa.framePointer || this.instruction.shape.fields.length > 0)
    )
      this.noteOperand(value);
  }

  private apply(op: Op, isPlain: boolean): void {
    const { x, instruction } = this;
    switch (op.kind) {
      case 'flag':
        if ((instruction.liveFlags | instruction.facts.flagsRead) & flagBit(op.target))
          this.write(op.target, this.value(op.value), false);
        return;
      case 'set': {
        const value = this.value(op.value);
        if (!instruction.shape.exact && this.isa.registers[op.target]!.role === 'temporary') this.inputs.push(value);
        this.write(op.target, value, isPlain);
        return;
      }
      case 'load': {
        const address = this.address(op.address);
        const isReturnAddress = address === this.pushed?.slot && op.bits === x.pointerBits;
        const value =
          (isReturnAddress ? this.pushed!.address : constantAt(x, address, op.bits)) ??
          this.emit('load', op.bits, [address], Number(op.atomic));
        if (!instruction.shape.exact) this.inputs.push(value);
        this.write(op.target, value, isPlain);
        return;
      }
      case 'store': {
        const [address, value] = [this.address(op.address), this.value(op.value)];
        if (address === this.pushed?.slot) this.pushed = undefined;
        if (instruction.shape.flow === 'call') {
          this.pushed = { slot: address, address: value };
          return;
        }
        const stored = this.condition
          ? x.select(this.condition, value, this.emit('load', value.bits, [address]))
          : value;
        if (instruction.facts.stack === 'push') this.stack.notePush(value);
        this.emit('store', 0, [address, stored], Number(op.atomic));
        return;
      }
      case 'copy':
        this.emit('copy', 0, [this.value(op.to), this.value(op.from), this.value(op.size)]);
        return;
      case 'fill':
        this.emit('fill', 0, [this.value(op.to), this.value(op.value), this.value(op.count)]);
        return;
      case 'guard': {
        const condition = this.value(op.condition);
        this.condition = this.condition ? x.binary('and', this.condition, condition) : condition;
        return;
      }
      case 'jump':
      case 'call':
      case 'return':
        this.target = this.value(op.target);
        return;
      case 'syscall':
      case 'halt':
        return;
      default:
        unreachable(op);
    }
  }

  /** A number that the code uses as an address is one, if the image is mapped there. */
  private address(expr: Expr): Value {
    const value = this.value(expr);
    const { view, pointerBits } = this.x;
    if (value.op === 'stack' || (value.op === 'add' && value.b.op === 'stack'))
      this.noteOperand(value.op === 'add' ? value.b : value);
    if (value.op !== 'constant') return value;
    const number = pointerBits === 32 ? value.number >>> 0 : value.number;
    return view.couldBePointer(number) ? this.x.address(number - view.origin) : value;
  }

  private noteOperand({ number }: Value): void {
    const { address, facts } = this.instruction;
    const { operands } = this.draft.frame;
    if (facts.stack === undefined && !operands.has(address)) operands.set(address, number);
  }

  private value(expr: Expr): Value {
    const { x } = this;
    switch (expr.kind) {
      case 'register':
        return this.read(expr.register, expr.bits);
      case 'field':
        return this.field(expr.index, expr.bits);
      case 'constant':
        return x.constant(expr.bits, expr.value);
      case 'here':
        return x.resize(x.address(this.instruction.address + expr.offset), expr.bits);
      case 'binary':
        return x.binary(expr.operator, this.value(expr.left), this.value(expr.right));
      case 'unary':
        return x.unary(expr.operator, this.value(expr.operand));
      case 'compare':
        return x.compare(expr.operator, this.value(expr.left), this.value(expr.right));
      case 'extend':
        return x.extend(this.value(expr.operand), expr.bits, expr.signed);
      case 'extract':
        return x.extract(this.value(expr.operand), expr.low, expr.bits);
      case 'concat':
        return x.concat(this.value(expr.high), this.value(expr.low));
      case 'select':
        return x.select(this.value(expr.condition), this.value(expr.ifTrue), this.value(expr.ifFalse));
      case 'float':
        return x.float(
          expr.operator,
          expr.bits,
          expr.operands.map((operand) => this.value(operand)),
        );
      case 'unknown':
        return this.instruction.shape.exact ? x.leaf('undefined', expr.bits) : this.unmodelled(expr.bits);
      default:
        return unreachable(expr);
    }
  }

  private field(index: number, bits: number): Value {
    const { x, instruction } = this;
    const value = fieldOf(instruction, index);
    if (typeof value === 'bigint') return x.constant(bits, value);
    const { role } = instruction.shape.fields[index]!;
    if (role === 'address' || role === 'page') return x.resize(x.address(value), bits);
    const { view, pointerBits } = x;
    if (bits !== pointerBits || !view.isRelocated(instruction.address, instruction.shape.size, value))
      return x.integer(bits, value);
    return x.address((bits === 32 ? value >>> 0 : value) - view.origin);
  }

  /** The next output of the instruction under way, as far as its operations do not say what it does. */
  private unmodelled(bits: number): Value {
    const { shape, facts } = this.instruction;
    if (!this.intrinsic) {
      const isVector = (register: Register) => this.isa.registers[register]!.role === 'vector';
      const isPure = bits > 0 && facts.writes.length > 0 && facts.writes.every(isVector);
      this.intrinsic = this.emit('intrinsic', 0, this.inputs, isPure ? PURE : 0);
      this.intrinsic.name = shape.mnemonic;
      this.inputs = [];
    }
    return bits === 0 ? this.intrinsic : this.x.share('result', bits, this.outputs++, this.intrinsic);
  }

  private systemCall(): void {
    const { x, registers } = this;
    const { systemCall, results } = this.draft.convention;
    // Nothing says how many arguments it takes: those that the function has set up count, and all before them.
    const count = Math.max(1, systemCall.findLastIndex((register) => registers.isSet(register)) + 1);
    const statement = this.emit(
      'intrinsic',
      0,
      systemCall.slice(0, count).map((register) => this.read(register, x.pointerBits)),
    );
    statement.name = 'syscall';
    for (const register of this.instruction.facts.writes)
      this.write(register, x.leaf('undefined', x.pointerBits), false);
    this.write(results[0]!, x.share('result', x.pointerBits, 0, statement), false);
  }
}

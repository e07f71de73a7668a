import { unreachable } from '../../src/base/errors.js';
import { applyBinary, applyComparison, applyFloat, applyUnary } from '../../src/isa/arithmetic.js';
import type { Decoder, Isa, Mode, Shape } from '../../src/isa/isa.js';
import type { Expr, Op } from '../../src/isa/ops.js';

/** Null is an unknown value. */
export type Value = bigint | null;

/** Runs micro-operations on concrete values. Registers and memory start as zero. */
export class Machine {
  readonly registers: Value[];
  readonly memory = new Map<bigint, Value>();
  readonly accesses: { kind: 'load' | 'store'; address: Value; bits: number; atomic: boolean }[] = [];
  /** Where the last instruction sent control, if not to the next one. */
  target: Value | undefined;
  /** Of the next instruction, unless control goes to the other instruction set. */
  mode: Mode = 0;
  /** Of the last instruction. */
  shape: Shape | undefined;
  /** The last instruction had a guard with an unknown condition, which was taken to hold. */
  guessed = false;
  private readonly decoder: Decoder;
  private address = 0n;

  constructor(isa: Isa) {
    this.registers = isa.registers.map(() => 0n);
    this.decoder = isa.decoder(0n);
  }

  /** Runs the instruction at `bytes[offset]` and returns its size. */
  step(bytes: Uint8Array, offset: number, address: number): number {
    const shape = this.decoder.decode(bytes, offset, address, this.mode);
    if (!shape) throw new Error(`no instruction at offset ${offset}`);
    this.address = BigInt(address);
    this.target = undefined;
    this.mode = this.decoder.nextMode;
    this.shape = shape;
    this.guessed = false;
    for (const op of shape.ops) {
      if (op.kind !== 'guard') this.run(op);
      else if (!this.holds(op.condition)) break;
    }
    return shape.size;
  }

  read(address: bigint, bits: number): Value {
    let value = 0n;
    for (let index = bits / 8 - 1; index >= 0; index--) {
      const byte = this.memory.get(address + BigInt(index));
      if (byte === null) return null;
      value = (value << 8n) | (byte ?? 0n);
    }
    return value;
  }

  write(address: bigint, bits: number, value: Value): void {
    for (let low = 0; low < bits; low += 8) {
      this.memory.set(address + BigInt(low / 8), value === null ? null : (value >> BigInt(low)) & 0xffn);
    }
  }

  private holds(condition: Expr): boolean {
    const value = this.evaluate(condition);
    this.guessed ||= value === null;
    return value !== 0n;
  }

  private load(address: Value, bits: number, atomic = false): Value {
    this.accesses.push({ kind: 'load', address, bits, atomic });
    return address === null ? null : this.read(address, bits);
  }

  private store(address: Value, bits: number, value: Value, atomic = false): void {
    this.accesses.push({ kind: 'store', address, bits, atomic });
    if (address !== null) this.write(address, bits, value);
  }

  private run(op: Exclude<Op, { kind: 'guard' }>): void {
    switch (op.kind) {
      case 'set':
      case 'flag':
        this.registers[op.target] = this.evaluate(op.value);
        break;
      case 'load':
        this.registers[op.target] = this.load(this.evaluate(op.address), op.bits, op.atomic);
        break;
      case 'store':
        this.store(this.evaluate(op.address), op.value.bits, this.evaluate(op.value), op.atomic);
        break;
      case 'copy': {
        const [to, from, size] = [op.to, op.from, op.size].map((expr) => this.evaluate(expr)!);
        for (let index = 0n; index < size!; index++) this.store(to! + index, 8, this.load(from! + index, 8));
        break;
      }
      case 'fill': {
        const [to, count] = [op.to, op.count].map((expr) => this.evaluate(expr)!);
        const { bits } = op.value;
        for (let index = 0n; index < count!; index++)
          this.store(to! + index * BigInt(bits / 8), bits, this.evaluate(op.value));
        break;
      }
      case 'jump':
      case 'call':
      case 'return':
        this.target = this.evaluate(op.target);
        break;
      case 'syscall':
      case 'halt':
        break;
      default:
        unreachable(op);
    }
  }

  private evaluate(expr: Expr): Value {
    const value = this.compute(expr);
    return value === null ? null : BigInt.asUintN(expr.bits, value);
  }

  private with(operands: Expr[], compute: (a: bigint, b: bigint) => Value): Value {
    const values = operands.map((operand) => this.evaluate(operand));
    return values.includes(null) ? null : compute(values[0]!, values[1]!);
  }

  private compute(expr: Expr): Value {
    switch (expr.kind) {
      case 'constant':
        return expr.value;
      case 'field':
        return this.decoder.exactValue(expr.index);
      case 'here':
        return this.address + BigInt(expr.offset);
      case 'register':
        return this.registers[expr.register] ?? null;
      case 'unary':
        return this.with([expr.operand], (a) => applyUnary(expr.operator, a, expr.bits));
      case 'binary':
        return this.with([expr.left, expr.right], (a, b) => applyBinary(expr.operator, a, b, expr.bits));
      case 'compare':
        return this.with([expr.left, expr.right], (a, b) =>
          BigInt(applyComparison(expr.operator, a, b, expr.left.bits)),
        );
      case 'extend':
        return this.with([expr.operand], (a) => (expr.signed ? BigInt.asIntN(expr.operand.bits, a) : a));
      case 'extract':
        return this.with([expr.operand], (a) => a >> BigInt(expr.low));
      case 'concat':
        return this.with([expr.high, expr.low], (high, low) => (high << BigInt(expr.low.bits)) | low);
      case 'select':
        return this.with([expr.condition], (condition) => this.evaluate(condition ? expr.ifTrue : expr.ifFalse));
      case 'float': {
        const values = expr.operands.map((operand) => this.evaluate(operand));
        const isKnown = values.every((value) => value !== null);
        return isKnown ? applyFloat(expr.operator, values, expr.operands[0]!.bits, expr.bits) : null;
      }
      case 'unknown':
        return null;
      default:
        return unreachable(expr);
    }
  }
}

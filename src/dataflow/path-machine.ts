import type { Rva } from '../base/address.js';
import type { Shape } from '../isa/isa.js';
import type { Expr, Op, Register } from '../isa/ops.js';
import { fromBig, wrap } from './arithmetic.js';
import { Bounds } from './bounds.js';
import type { State } from './constant-machine.js';
import type { ImageView } from './image-view.js';
import type { Run } from './propagate.js';
import { type Term, Terms } from './terms.js';
import { isExact, type Known, loadFromImage } from './values.js';

/** Runs one path symbolically, to learn a jump's target as a formula and what the branches before it ensure. */
export class PathMachine {
  readonly bounds = new Bounds();
  /** Of the last jump, call or return. */
  target: Term | undefined;
  private readonly terms = new Terms();
  private readonly registers: (Term | undefined)[] = [];
  /** By address. Different formulas are taken to be different places, as the compiler took them. */
  private readonly memory = new Map<Term, Term>();
  private readonly pointerBits: number;
  private readonly frame: Term;
  private readonly stackBases: readonly Term[];
  private site: Rva = 0;
  private shape!: Shape;

  constructor(
    private readonly view: ImageView,
    private readonly initial: State,
  ) {
    this.pointerBits = view.isa.pointerSize * 8;
    this.frame = this.terms.input(this.pointerBits);
    this.stackBases = [view.isa.stackPointer, view.isa.framePointer].map((register) => this.read(register));
    for (const [offset, value] of initial.slots)
      this.memory.set(this.stackAt(offset), this.fromKnown(value, this.pointerBits));
  }

  /** `taken` says which way the conditional transfer at the end goes, if there is one. */
  run({ start, end, mode }: Run, taken: boolean): void {
    this.view.forEachInstruction(start, end, mode, (shape, site) => {
      this.site = site;
      this.shape = shape;
      let predicated = false;
      for (const op of shape.ops) {
        if (op.kind !== 'guard') this.execute(op, predicated);
        else if (!shape.conditional) predicated = true;
        else {
          this.bounds.assume(this.evaluate(op.condition), taken);
          if (!taken) break;
        }
      }
    });
  }

  /** It is what the stack pointer or the frame pointer was when the path began. */
  isStackBase(term: Term): boolean {
    return this.stackBases.includes(term);
  }

  /** Steps over a callee; `after` is what is known to hold once it has returned. */
  returnFromCall(after: State): void {
    const { convention, stackPointer } = this.view.isa;
    for (const register of convention.results) this.registers[register] = this.terms.input(this.widthOf(register));
    after.registers.forEach((value, register) => {
      if (register === stackPointer || isExact(value))
        this.registers[register] = this.fromKnown(value, this.widthOf(register));
    });
  }

  private execute(op: Op, predicated: boolean): void {
    const { terms } = this;
    switch (op.kind) {
      case 'set':
      case 'flag':
      case 'load': {
        if (op.kind !== 'load' && !this.matters(op)) {
          this.registers[op.target] = undefined;
          break;
        }
        const bits = this.widthOf(op.target);
        const value = op.kind === 'load' ? this.load(this.evaluate(op.address), op.bits) : this.evaluate(op.value);
        this.registers[op.target] = predicated ? terms.input(bits) : terms.extend(value, bits);
        break;
      }
      case 'store':
        this.memory.set(this.evaluate(op.address), predicated ? terms.input(op.value.bits) : this.evaluate(op.value));
        break;
      case 'jump':
      case 'call':
      case 'return':
        this.target = this.evaluate(op.target);
        break;
    }
  }

  /** No index lives in a vector register, and only a flag that holds a comparison bounds one. */
  private matters({ kind, target, value }: Op & { kind: 'set' | 'flag' }): boolean {
    if (kind === 'set') return this.view.isa.registers[target]!.role !== 'vector';
    return (value.kind === 'unary' ? value.operand : value).kind === 'compare';
  }

  private load(address: Term, bits: number): Term {
    const stored = this.memory.get(address);
    if (stored) return stored.bits >= bits ? this.terms.extract(stored, 0, bits) : this.terms.input(bits);
    const fixed =
      address.kind === 'constant' && loadFromImage({ kind: 'address', value: address.value }, bits, this.view);
    return fixed && isExact(fixed) ? this.terms.constant(fixed.value, bits) : this.terms.load(address, bits);
  }

  private read(register: Register): Term {
    this.registers[register] ??= this.fromKnown(this.initial.registers[register], this.widthOf(register));
    return this.registers[register];
  }

  private widthOf(register: Register): number {
    return this.view.isa.registers[register]!.bits;
  }

  private stackAt(offset: number): Term {
    return this.terms.binary('add', this.frame, this.terms.constant(wrap(offset, this.pointerBits), this.pointerBits));
  }

  private fromKnown(value: Known, bits: number): Term {
    if (value?.kind === 'stack') return this.stackAt(value.value);
    return isExact(value) ? this.terms.constant(value.value, bits) : this.terms.input(bits);
  }

  private evaluate(expr: Expr): Term {
    const { terms, view } = this;
    const { bits } = expr;
    switch (expr.kind) {
      case 'constant':
        return terms.constant(fromBig(expr.value, bits), bits);
      case 'field': {
        const { role } = this.shape.fields[expr.index]!;
        const origin = role === 'address' || role === 'page' ? view.origin : 0;
        return terms.constant(wrap(origin + view.decoder.values[expr.index]!, bits), bits);
      }
      case 'here':
        return terms.constant(wrap(view.origin + this.site + expr.offset, bits), bits);
      case 'register':
        return terms.extract(this.read(expr.register), 0, bits);
      case 'unary':
        if (expr.operator === 'negate')
          return terms.binary('sub', terms.constant(0, bits), this.evaluate(expr.operand));
        return expr.operator === 'not' ? terms.not(this.evaluate(expr.operand)) : terms.input(bits);
      case 'binary':
        return terms.binary(expr.operator, this.evaluate(expr.left), this.evaluate(expr.right));
      case 'compare':
        return terms.compare(expr.operator, this.evaluate(expr.left), this.evaluate(expr.right));
      case 'extend':
        return terms.extend(this.evaluate(expr.operand), bits, expr.signed);
      case 'extract':
        return terms.extract(this.evaluate(expr.operand), expr.low, bits);
      case 'concat': {
        // A write to a register's low part: unless the rest is a constant, only that part is read back.
        const [high, low] = [this.evaluate(expr.high), terms.extend(this.evaluate(expr.low), bits)];
        if (high.kind !== 'constant') return low;
        return terms.binary('or', low, terms.constant(wrap(high.value * 2 ** expr.low.bits, bits), bits));
      }
      default:
        return terms.input(bits);
    }
  }
}

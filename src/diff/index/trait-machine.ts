import { mixWide } from '../../base/hash.js';
import { applyBinary, extractBits, toSigned, wrap } from '../../dataflow/arithmetic.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Shape } from '../../isa/isa.js';
import type { BinaryOperator, Expr, Op } from '../../isa/ops.js';
import { textKey } from '../keys.js';
import { TRAIT, type TraitKind, trait } from './trait-kinds.js';

/** A number, or `offset` more than something that is known only by where it came from. */
export interface Term {
  readonly origin: 'number' | 'stack' | 'global' | 'argument' | 'field' | 'result' | 'variable' | 'unknown';
  /** Which argument, or the offset of the field. */
  readonly place: number;
  readonly offset: number;
}

const UNKNOWN: Term = { origin: 'unknown', place: 0, offset: 0 };
const GLOBAL: Term = { ...UNKNOWN, origin: 'global' };
const RESULT: Term = { ...UNKNOWN, origin: 'result' };
const VARIABLE: Term = { ...UNKNOWN, origin: 'variable' };

const ORIGINS = { number: 0, stack: 1, global: 2, argument: 3, field: 4, result: 5, variable: 6, unknown: 7 };
const USES = { add: 1, compare: 2, mask: 3, read: 4, write: 5, call: 6 };
/** Further up the stack lies the caller's frame. */
const MAX_ARGUMENTS = 12;
const BYTE_BITS = 8;

/**
 * Follows values through micro-operations and reports what is done with them. A number counts where it is used, not
 * where it is built, so its encoding does not matter. This only guesses: it ignores guards and aliases.
 */
export class TraitMachine {
  private readonly registers: Term[];
  private readonly generalCount: number;
  private readonly zeroFlag: number;
  /** One set for the whole function, whatever the path. */
  private readonly slots = new Map<number, Term>();
  /** The general registers that this block has set. */
  private readonly written = new Set<number>();
  private shape!: Shape;
  private hasAddress = false;
  private literal: number | undefined;

  constructor(
    private readonly view: ImageView,
    private readonly report: (trait: number) => void,
  ) {
    const { registers, convention, stackPointer } = view.isa;
    this.registers = registers.map(() => UNKNOWN);
    this.generalCount = registers.findLastIndex(({ role }) => role === 'general') + 1;
    this.zeroFlag = registers.findIndex(({ name, role }) => role === 'flag' && name === 'zero');
    this.registers[stackPointer] = { ...UNKNOWN, origin: 'stack' };
    convention.arguments.forEach((register, place) => {
      this.registers[register] = { origin: 'argument', place, offset: 0 };
    });
  }

  /** Starts a block with what the ends of its predecessors agree on. */
  enter(states: readonly (readonly Term[])[]): void {
    states[0]?.forEach((term, register) => {
      const agreed = term.origin === 'stack' || states.every((state) => isSame(state[register]!, term));
      this.registers[register] = agreed ? term : UNKNOWN;
    });
  }

  leave(): Term[] {
    for (const register of this.written) this.noteNumber(this.registers[register]!);
    this.written.clear();
    return this.registers.slice(0, this.generalCount);
  }

  /** Runs the instruction that was decoded last. `literal` is the number that it loads from among the code. */
  step(shape: Shape, hasAddress: boolean, isCall: boolean, literal: number | undefined): void {
    const { stackPointer, convention } = this.view.isa;
    const stack = this.registers[stackPointer]!;
    this.shape = shape;
    this.hasAddress = hasAddress;
    this.literal = literal;
    for (const op of shape.ops) this.execute(op);
    if (isCall || shape.flow === 'call') this.noteArguments();
    if (shape.flow !== 'call') return;
    for (const register of convention.arguments) this.registers[register] = UNKNOWN;
    for (const register of convention.results) this.registers[register] = UNKNOWN;
    this.registers[convention.results[0]!] = RESULT;
    this.registers[stackPointer] = stack;
  }

  private execute(op: Op): void {
    if (op.kind === 'set') this.assign(op.target, this.evaluate(op.value), op.value.kind !== 'register');
    else if (op.kind === 'load') this.assign(op.target, this.load(this.evaluate(op.address), op.bits), false);
    else if (op.kind === 'store') this.store(this.evaluate(op.address), this.evaluate(op.value), op.value.bits);
    else if (op.kind === 'guard') this.evaluate(op.condition);
    // The other flags restate the same comparison.
    else if (op.kind === 'flag' && op.target === this.zeroFlag) this.evaluate(op.value);
    else if (op.kind === 'call' || op.kind === 'jump') {
      const target = this.evaluate(op.target);
      if (target.origin === 'field') this.note(TRAIT.passed, -USES.call, target.place);
    }
  }

  private assign(register: number, term: Term, isComputed: boolean): void {
    this.registers[register] = term;
    if (register >= this.generalCount) return;
    this.written.add(register);
    if (isComputed) this.noteSum(term);
  }

  private load(address: Term, bits: number): Term {
    if (this.literal !== undefined) return number(this.literal);
    if (address.origin === 'global') return VARIABLE;
    if (address.origin === 'stack') return this.slots.get(address.offset) ?? this.stackArgument(address.offset);
    this.noteAccess(USES.read, address, bits);
    return { origin: 'field', place: address.offset, offset: 0 };
  }

  private stackArgument(offset: number): Term {
    const { convention, pointerSize } = this.view.isa;
    const slot = (offset - convention.stackArguments) / pointerSize;
    const place = slot + convention.arguments.length;
    return slot >= 0 && place < MAX_ARGUMENTS && Number.isInteger(slot)
      ? { origin: 'argument', place, offset: 0 }
      : UNKNOWN;
  }

  private store(address: Term, value: Term, bits: number): void {
    this.noteNumber(value);
    if (address.origin === 'stack') this.slots.set(address.offset, value);
    if (address.origin === 'stack' || address.origin === 'global') return;
    this.noteAccess(USES.write, address, bits);
    this.noteArgument(value);
    if (value.origin !== 'unknown') this.note(TRAIT.stored, address.offset, source(value), ownOffset(value));
  }

  private evaluate(expr: Expr): Term {
    switch (expr.kind) {
      case 'register':
        return this.registers[expr.register]!;
      case 'constant':
        return number(Number(BigInt.asIntN(expr.bits, expr.value)));
      case 'field':
        return this.field(expr.index, expr.bits);
      case 'here':
        return GLOBAL;
      case 'binary':
        return this.binary(expr.operator, this.evaluate(expr.left), this.evaluate(expr.right), expr.bits);
      case 'compare':
        return this.compare(this.evaluate(expr.left), this.evaluate(expr.right));
      case 'extend':
        return this.evaluate(expr.operand);
      case 'extract':
        return this.extract(this.evaluate(expr.operand), expr.low, expr.bits);
      case 'concat':
        return concatenate(this.evaluate(expr.high), this.evaluate(expr.low), expr.low.bits, expr.bits);
      case 'unary': {
        const { origin, offset } = this.evaluate(expr.operand);
        if (origin !== 'number') return UNKNOWN;
        return expr.operator === 'not' ? number(-offset - 1) : expr.operator === 'negate' ? number(-offset) : UNKNOWN;
      }
      case 'select':
        this.noteNumber(this.evaluate(expr.ifTrue));
        this.noteNumber(this.evaluate(expr.ifFalse));
        return UNKNOWN;
      case 'float':
      case 'unknown':
        return UNKNOWN;
    }
  }

  private field(index: number, bits: number): Term {
    const { role } = this.shape.fields[index]!;
    if (role === 'address' || role === 'page' || this.hasAddress) return GLOBAL;
    return signedNumber(this.view.decoder.values[index]!, bits);
  }

  private binary(operator: BinaryOperator, left: Term, right: Term, bits: number): Term {
    if (left.origin === 'global' || right.origin === 'global') return GLOBAL;
    if (left.origin === 'number' && right.origin === 'number') return fold(operator, left.offset, right.offset, bits);
    if (operator === 'add' && left.origin === 'number') return plus(right, left.offset);
    if (right.origin === 'number' && operator === 'add') return plus(left, right.offset);
    if (right.origin === 'number' && operator === 'sub') return plus(left, -right.offset);
    if (left.origin === 'stack') return left;
    if (left === right && operator === 'and') return left;
    if (right.origin === 'number') this.noteOperand(operator, left, right.offset);
    else if (left.origin === 'number') this.noteOperand(operator, right, left.offset);
    else if (operator === 'add') return plus(UNKNOWN, left.offset + right.offset);
    else this.note(TRAIT.operation, operatorKey(operator));
    return UNKNOWN;
  }

  private compare(left: Term, right: Term): Term {
    const [value, limit] = left.origin === 'number' ? [right, left] : [left, right];
    this.noteArgument(value);
    if (value.origin === 'number') return UNKNOWN;
    if (limit.origin === 'number') this.noteUse(USES.compare, value, limit.offset - ownOffset(value));
    else this.note(TRAIT.operation, USES.compare, source(left) + source(right));
    return UNKNOWN;
  }

  private extract(term: Term, low: number, bits: number): Term {
    if (term.origin === 'number') return signedNumber(extractBits(term.offset, low, bits), bits);
    if (bits < BYTE_BITS && low < 32) this.noteOperand('and', term, (2 ** bits - 1) * 2 ** low);
    return low === 0 && bits >= BYTE_BITS ? term : UNKNOWN;
  }

  private noteOperand(operator: BinaryOperator, term: Term, value: number): void {
    this.noteArgument(term);
    if (operator !== 'and' && operator !== 'or') {
      this.noteUse(operatorKey(operator), term, value);
      return;
    }
    // A compiler may test or change a flag in its word, or in just the byte that holds it.
    const mask = value < 0 && ~value !== 0 && (~value & (~value + 1)) !== 0 ? ~value : value | 0;
    const lowest = 31 - Math.clz32(mask & -mask);
    this.note(TRAIT.operand, USES.mask, lowest % BYTE_BITS, mask >>> lowest);
    if (term.origin === 'field')
      this.note(TRAIT.operandOf, USES.mask, term.place * BYTE_BITS + lowest, mask >>> lowest);
  }

  private noteUse(use: number, term: Term, value: number): void {
    this.noteNumber(number(value));
    if (value !== 0) this.note(TRAIT.operand, use, value);
    if (term.origin !== 'unknown') this.note(TRAIT.operandOf, use, source(term), value);
  }

  private noteSum(term: Term): void {
    if (term.origin !== 'number' && ownOffset(term) !== 0) this.noteUse(USES.add, term, term.offset);
  }

  private noteAccess(use: number, address: Term, bits: number): void {
    this.noteArgument(address);
    this.note(TRAIT.field, use, address.offset, bits);
    if (address.origin !== 'unknown') this.note(TRAIT.path, source(address), address.offset);
  }

  private noteArguments(): void {
    this.view.isa.convention.arguments.forEach((register, position) => {
      const term = this.registers[register]!;
      if (!this.written.has(register) || term.origin === 'unknown') return;
      this.noteArgument(term);
      this.noteNumber(term);
      this.note(TRAIT.passed, position, source(term), ownOffset(term));
    });
  }

  private noteArgument({ origin, place }: Term): void {
    if (origin === 'argument') this.note(TRAIT.argument, place);
  }

  private noteNumber({ origin, offset }: Term): void {
    // Whether the upper half is zeros or a sign is the instruction set's choice.
    if (origin === 'number' && offset !== 0) this.note(TRAIT.number, offset < 2 ** 32 ? offset | 0 : offset);
  }

  private note(kind: TraitKind, first: number, second?: number, third?: number): void {
    this.report(trait(kind, first, second, third));
  }
}

const operatorKeys = new Map<BinaryOperator, number>();

function operatorKey(operator: BinaryOperator): number {
  if (!operatorKeys.has(operator)) operatorKeys.set(operator, textKey(operator));
  return operatorKeys.get(operator)!;
}

function number(offset: number): Term {
  return { origin: 'number', place: 0, offset };
}

function signedNumber(value: number | undefined, bits: number): Term {
  const wrapped = value === undefined || bits >= 64 ? value : wrap(value, bits);
  return wrapped === undefined ? UNKNOWN : number(toSigned(wrapped, bits));
}

function fold(operator: BinaryOperator, left: number, right: number, bits: number): Term {
  const [a, b] = [wrap(left, bits), wrap(right, bits)];
  return a === undefined || b === undefined ? UNKNOWN : signedNumber(applyBinary(operator, a, b, bits), bits);
}

function concatenate(high: Term, low: Term, lowBits: number, bits: number): Term {
  // A write to a part of a register: later code reads that part.
  if (high.origin !== 'number' || low.origin !== 'number') return low;
  return signedNumber(high.offset * 2 ** lowBits + (wrap(low.offset, lowBits) ?? 0), bits);
}

function plus({ origin, place, offset }: Term, more: number): Term {
  return { origin, place, offset: offset + more };
}

function isSame(a: Term, b: Term): boolean {
  return a.origin === b.origin && a.place === b.place && a.offset === b.offset;
}

function source({ origin, place }: Term): number {
  return mixWide(ORIGINS[origin], place);
}

/** The layout of a frame is the compiler's own. */
function ownOffset({ origin, offset }: Term): number {
  return origin === 'stack' ? 0 : offset;
}

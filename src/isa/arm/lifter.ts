import { constant, field, here, register, resize } from '../expr.js';
import type { Flags } from '../flags.js';
import { OpBuilder } from '../op-builder.js';
import type { Expr } from '../ops.js';
import { FIELD, type Instruction, PC_AHEAD } from './instruction.js';
import { FLAGS, GENERAL_BY_NAME, LR, TEMPORARIES, WORD_BITS } from './registers.js';

export type Semantics = (x: Lifter) => void;

export const word = (value: number) => constant(WORD_BITS, value);
export const CARRY = register(1, FLAGS.carry);

export const isCore = (operand: string) => operand === 'pc' || GENERAL_BY_NAME.has(operand);

/** Reads and writes core operands, which it takes as text. */
export class Lifter extends OpBuilder {
  readonly name: string;
  readonly operands: readonly string[];
  /** What a write to pc amounts to. */
  transfer: 'jump' | 'call' | 'return' = 'jump';
  /** The value written to pc. The transfer is put off, since it must be the last operation. */
  target: Expr | undefined;

  constructor(readonly instruction: Instruction) {
    super(TEMPORARIES);
    this.name = instruction.name;
    this.operands = instruction.operands;
  }

  read(operand: string): Expr {
    // A coprocessor option of zero is spelt like a field.
    if (operand.endsWith(FIELD) && this.instruction.layout.rule) return field(WORD_BITS, 0);
    if (operand.startsWith('#')) return word(numberIn(operand));
    if (operand === 'pc') return here(WORD_BITS, this.instruction.thumb ? PC_AHEAD.thumb : PC_AHEAD.a32);
    const index = GENERAL_BY_NAME.get(operand);
    return index === undefined ? this.unmodelled(WORD_BITS) : register(WORD_BITS, index);
  }

  /** The value of the operand at this position. */
  at(position: number): Expr {
    return this.read(this.operands[position]!);
  }

  write(operand: string, value: Expr): void {
    const index = GENERAL_BY_NAME.get(operand);
    if (index !== undefined) this.set(index, value);
    else if (operand === 'pc') this.target = resize(value, WORD_BITS);
    else this.exact = false;
  }

  /** Writes the first operand. */
  result(value: Expr): void {
    this.write(this.operands[0]!, value);
  }

  loadInto(operand: string, address: Expr, bits: number, atomic = false): void {
    const target = GENERAL_BY_NAME.get(operand);
    if (target === undefined) this.write(operand, this.load(address, bits, atomic));
    else this.emit({ kind: 'load', target, address, bits, atomic });
  }

  /** In this order, `less` may read the old `less` and `sign`, and any flag the old carry. */
  setFlags(flags: Flags<Expr>): void {
    for (const name of ['less', 'zero', 'sign', 'carry'] as const) this.flag(FLAGS[name], flags[name]);
  }

  clobberFlags(flags = FLAGS): void {
    for (const flag of Object.values(flags)) this.flag(flag, this.unmodelled(1));
  }

  call(target: Expr): void {
    const { size, thumb } = this.instruction;
    this.transfer = 'call';
    this.target = target.kind === 'register' && target.register === LR ? this.hold(target) : target;
    this.set(LR, here(WORD_BITS, size + Number(thumb)));
  }
}

/** `Number` alone does not take a negative hexadecimal. */
export function numberIn(operand: string): number {
  return operand.startsWith('#-') ? -Number(operand.slice(2)) : Number(operand.slice(1));
}

/** Gives several names, parted by spaces, the same semantics. */
export function each(names: string, semantics: Semantics): Record<string, Semantics> {
  return Object.fromEntries(names.split(' ').map((name) => [name, semantics]));
}

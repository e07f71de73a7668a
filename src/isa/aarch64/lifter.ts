import { conditionHolds, unpackNzcv } from '../arm-common/condition-codes.js';
import { constant, extend, field, register, select, shl, unknown } from '../expr.js';
import { FLAG_NAMES, type Flags } from '../flags.js';
import type { Shape } from '../isa.js';
import { OpBuilder } from '../op-builder.js';
import type { Expr } from '../ops.js';
import { type Rule, rulesFor } from './pattern.js';
import { FLAGS, LANE_BITS, TEMPORARIES, VECTORS, ZR } from './registers.js';

export const INSTRUCTION_SIZE = 4;

/** The width of an instruction's operands, from its `sf` bit. */
export const widthOf = (sf: number) => (sf ? 64 : 32);

export const immediate = (bits: number) => field(bits, 0);

/** A general register, where 31 is zero. `register` reads one where 31 is the stack pointer. */
export const general = (bits: number, index: number) => (index === ZR ? constant(bits, 0) : register(bits, index));

export const lane = (vector: number, index: number) => register(LANE_BITS, VECTORS[vector]![index]!);

export const condition = (code: number) => conditionHolds(code, FLAGS);

/** A register operand under `uxtb` to `sxtx`, which `option` counts through, and a left shift. */
export function extendedRegister(index: number, option: number, shift: number, bits: number): Expr {
  return shl(extend(general(Math.min(8 << (option & 3), bits), index), bits, option >= 4), shift);
}

/** The operations of one instruction, and its text. */
export class Lifter extends OpBuilder {
  nature: Shape['nature'] = 'ordinary';

  constructor(
    readonly word: number,
    public mnemonic: string,
    public operands: string,
  ) {
    super(TEMPORARIES);
  }

  /** Sets a general register, where 31 discards the value. With `set`, 31 is the stack pointer. */
  write(index: number, value: Expr): void {
    if (index !== ZR) this.set(index, value);
  }

  /** Sets a whole vector register. What `lanes` leave out becomes zero. */
  writeVector(index: number, lanes: readonly Expr[]): void {
    this.setAll(VECTORS[index]!.map((target, at) => [target, lanes[at] ?? constant(LANE_BITS, 0)]));
  }

  /** The values must not read flags. Flags go before the result, which may overwrite what they compare. */
  setFlags(flags: Flags<Expr>): void {
    for (const name of FLAG_NAMES) this.flag(FLAGS[name], flags[name]);
  }

  /** Sets the flags of a comparison if the condition holds, and else to `nzcv`. */
  setFlagsIf(holds: Expr, flags: Flags<Expr>, nzcv: number): void {
    const held = this.hold(holds);
    const otherwise = unpackNzcv(constant(4, nzcv));
    const choose = (name: keyof typeof otherwise) => select(held, flags[name], otherwise[name]);
    this.setFlags({ zero: choose('zero'), carry: choose('carry'), less: choose('less'), sign: choose('sign') });
  }

  forgetFlags(): void {
    for (const name of FLAG_NAMES) this.flag(FLAGS[name], unknown(1));
  }
}

/** The semantics of an encoding. Capstone has accepted the word, so reserved values need no check. */
export const rule: ReturnType<typeof rulesFor<Lifter, void>> = rulesFor();

export type Text = readonly [mnemonic: string, operands: string];

/** For what Capstone lacks: it lifts the word and gives its text, or null if the word is reserved. */
export type NamingRule = Rule<Lifter, Text | null>;
export const namingRule: ReturnType<typeof rulesFor<Lifter, Text | null>> = rulesFor();

/** Decodes and lifts one word, for all the words that differ from it only in their field. */
import type { Disassembler } from '../capstone.js';
import type { Field, Shape } from '../isa.js';
import { createShape } from '../shape.js';
import { type FieldLayout, layoutOf } from './field-layouts.js';
import { CONTROL } from './lift/control.js';
import { liftFloat } from './lift/floats.js';
import { VECTOR_IMMEDIATES } from './lift/immediates.js';
import { INTEGER } from './lift/integer.js';
import { LOOKUP } from './lift/lookup.js';
import { MEMORY } from './lift/memory.js';
import { STRUCTURES } from './lift/structures.js';
import { SYSTEM } from './lift/system.js';
import { liftUnmodelled } from './lift/unmodelled.js';
import { liftVector } from './lift/vectors.js';
import { liftWidening } from './lift/widening.js';
import { INSTRUCTION_SIZE, Lifter, type NamingRule } from './lifter.js';
import { NEWER_ENCODINGS } from './newer-encodings.js';
import { NEWER_VECTOR_ENCODINGS } from './newer-vector-encodings.js';
import { bitsAt, matches } from './pattern.js';

export interface Form {
  readonly shape: Shape;
  /** What the field's bits are multiplied by. */
  readonly multiplier: number;
}

const RULES = [...CONTROL, ...SYSTEM, ...INTEGER, ...MEMORY, ...STRUCTURES, ...VECTOR_IMMEDIATES, LOOKUP];

const LAST_NUMBER = /#[^#\]]*(\]!?)?$/;
const FIRST_NUMBER = /#[^,]*/;

/** Capstone prints any word of the system space, and one that has no meaning as a register with `op0` 0. */
const UNALLOCATED_SYSTEM_REGISTER = /\bs0_\d_c/;

function templateOf(operands: string, { role }: FieldLayout): string {
  if (role === 'immediate') return operands.replace(FIRST_NUMBER, '#{0}');
  return operands.replace(LAST_NUMBER, role === 'offset' ? '#{0}$1' : '{0}');
}

function fieldOf({ role, bits, secondBits }: FieldLayout, word: number): Field {
  const operandBits = role === 'immediate' && word >>> 31 === 0 ? 32 : 64;
  return { role, bits: bits + secondBits, operandBits };
}

function liftUnknownToCapstone(word: number, rules: readonly NamingRule[]): Lifter | null {
  const rule = rules.find((candidate) => matches(candidate, word));
  if (!rule) return null;
  const x = new Lifter(word, '', '');
  const text = rule.apply(x, word);
  if (text === null) return null;
  [x.mnemonic, x.operands] = text;
  return x;
}

function liftKnown(word: number, disassemble: Disassembler): Lifter | null {
  const [text] = disassemble(Uint8Array.of(word, word >> 8, word >> 16, word >> 24));
  if (!text || UNALLOCATED_SYSTEM_REGISTER.test(text.operands)) return null;
  const x = new Lifter(word, text.mnemonic, text.operands);
  if (x.operands.startsWith(',')) {
    // Capstone leaves out a prefetch operation that has no name.
    x.operands = `#${bitsAt(word, 0, 5)}${x.operands}`;
    x.nature = 'rare';
  }
  const rule = RULES.find((candidate) => matches(candidate, word));
  if (rule) rule.apply(x, word);
  else if (!liftVector(x) && !liftFloat(x) && !liftWidening(x)) liftUnmodelled(x);
  return x;
}

export function describe(word: number, disassemble: Disassembler): Form | null {
  const x =
    liftUnknownToCapstone(word, NEWER_ENCODINGS) ??
    liftKnown(word, disassemble) ??
    liftUnknownToCapstone(word, NEWER_VECTOR_ENCODINGS);
  if (!x) return null;
  const layout = layoutOf(word);
  const shape = createShape({
    size: INSTRUCTION_SIZE,
    mnemonic: x.mnemonic,
    template: layout ? templateOf(x.operands, layout) : x.operands,
    fields: layout ? [fieldOf(layout, word)] : [],
    ops: x.ops,
    exact: x.exact,
    nature: x.nature,
  });
  return { shape, multiplier: 1 << (layout?.scale(word) ?? 0) };
}

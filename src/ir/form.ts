import type { Rva } from '../base/address.js';
import type { Effect } from '../effects/effect.js';
import type { Register } from '../isa/ops.js';
import type { Value } from './value.js';

/**
 * One function as values in SSA form. Registers, flags and the stack slots that nothing points at are gone, and so is
 * what only serves the machine: the prologue, saved registers, the canary, and the steps that build an address.
 */
export interface Form {
  readonly address: Rva;
  /** In reverse postorder. The first is the entry, and no edge leads to it. */
  readonly blocks: readonly Block[];
  /** As a prototype would list them. */
  readonly parameters: readonly Parameter[];
  /** Present if it takes more arguments than those. */
  readonly variadic: Variadic | undefined;
  /** None for `void`, and two for a pair of registers. */
  readonly results: readonly Location[];
  /** By site. */
  readonly calls: readonly Call[];
  readonly frame: Frame;
  /** Where the form says less than the code does, as sentences. */
  readonly limits: readonly string[];
  /** Above the id of every value. */
  readonly valueLimit: number;
}

export interface Block {
  /** In `Form.blocks`. */
  index: number;
  /** Of its first instruction. An instruction that runs only under a condition makes further blocks. */
  readonly address: Rva;
  /** The address of the stored block that it is a part of. */
  readonly stored: Rva;
  predecessors: Block[];
  /** Those of its exit, and then its `handlers`. None comes twice. */
  successors: Block[];
  /** How many of the successors are reached only if something in it throws or faults, or is patched. */
  handlers: number;
  phis: Value[];
  /** The last is its exit. */
  statements: Value[];
  /** Immediate; undefined for the entry. */
  dominator: Block | undefined;
  loopDepth: number;
}

/** Where an argument or a result is passed. */
export type Location = {
  readonly bits: number;
  readonly isFloat: boolean;
} /** `low` is 32 for a single float in the upper half of one of ARM's registers. */ & (
  | { readonly kind: 'register'; readonly register: Register; readonly low: number }
  /** From the stack pointer at the callee's entry. */
  | { readonly kind: 'stack'; readonly offset: number }
  /** A 64-bit value in two 32-bit registers, as a prototype asks for it. */
  | { readonly kind: 'pair'; readonly register: Register; readonly high: Register }
);

export interface Parameter {
  readonly location: Location;
  /** As wide as the function's use of it. */
  readonly value: Value;
  /** From debug information. */
  readonly name: string | undefined;
}

/** Where a variadic function finds its unnamed arguments. */
export interface Variadic {
  /** The `entry` values of the registers that may hold some. It stores them in its frame. */
  readonly registers: readonly Value[];
  /** The `stack` offset of the first that is on the stack. */
  readonly offset: number;
}

export interface Call {
  /** Its first operand is the target, and the rest are the arguments. */
  readonly statement: Value;
  readonly site: Rva;
  /** A tail call is followed by a `return` of its results. */
  readonly isTail: boolean;
  /** None if the target is not known, and several for a call through a table. */
  readonly callees: readonly Rva[];
  /** Of a single callee that the table of library functions knows. */
  readonly effect: Effect | undefined;
  /** One for each argument, in the order of a prototype. */
  locations: readonly Location[];
  /** Its `result` values that are used. */
  results: readonly Value[];
}

export interface Frame {
  /** In bytes, below the stack pointer at entry. */
  readonly size: number;
  /** How far the stack pointer is from its value at entry after a return; undefined if that is not known. */
  readonly delta: number | undefined;
  /** What stays in memory because its address is taken. By offset; they do not overlap, and hold every `stack` value. */
  readonly objects: readonly Local[];
  /** What debug information names, in memory or not. */
  readonly variables: readonly Local[];
  /** The offset that an instruction's operand stands for, by the instruction's address. */
  readonly operands: ReadonlyMap<Rva, number>;
}

export interface Local {
  readonly name: string;
  /** From the stack pointer at entry. */
  readonly offset: number;
  readonly size: number;
  /** Its bounds come from debug information. Otherwise it reaches as far as the use of the frame allows. */
  readonly isExact: boolean;
  /** It is allocated at run time, so its offset and size are made up. */
  readonly isAllocated?: true;
}

/** Positions as queries and effects count them: integers and pointers first, and floating point after them. */
export function byPosition(locations: readonly Location[]): number[] {
  const indexes = [...locations.keys()];
  return [false, true].flatMap((isFloat) => indexes.filter((index) => locations[index]!.isFloat === isFloat));
}

/** The object that a `stack` offset points into, or just past. */
export function objectAt({ objects }: Frame, offset: number): Local | undefined {
  return objects.findLast((object) => object.offset <= offset);
}

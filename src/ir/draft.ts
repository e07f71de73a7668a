import type { Rva } from '../base/address.js';
import type { Convention } from '../isa/isa.js';
import type { Register } from '../isa/ops.js';
import type { Block, Call, Local, Location, Parameter } from './form.js';
import type { Loop } from './graph/loops.js';
import type { Algebra } from './simplify/algebra.js';
import type { Value } from './value.js';

/** A form while the passes work on it. Until calls and returns are bound, their operands are all that could be meant. */
export interface Draft {
  readonly address: Rva;
  readonly convention: Convention;
  readonly algebra: Algebra;
  blocks: Block[];
  loops: readonly Loop[];
  /** By their statements. */
  readonly calls: Map<Value, DraftCall>;
  returns: Handover[];
  readonly frame: DraftFrame;
  readonly limits: Set<string>;
  parameters: Parameter[];
  results: readonly Location[];
}

/** A call or a `return`. */
export interface Handover {
  readonly statement: Value;
  /** One for each of its last operands. Undefined once it is bound. */
  offers: Offer[] | undefined;
}

export interface DraftCall extends Call, Handover {
  /** The stack pointer at the callee's entry. */
  readonly height: number;
  /** The register that holds the target, which is then no argument. */
  readonly through: Register | undefined;
}

/** A register or a stack slot that holds a value at a call or a return, and so may be an argument or a result. */
export interface Offer {
  readonly location: Location;
  /**
   * `meant`: the function put the value there and does not read it itself, so it can be for nothing else; and it is
   * `sure` to be for this statement if that happened in the same block. `held`: it merely is there.
   */
  readonly intent: 'held' | 'meant' | 'sure';
}

export interface DraftFrame {
  /** The lowest that the stack pointer gets, apart from what is allocated at run time. */
  lowest: number;
  /** The stack pointer after each return. */
  readonly deltas: Set<number>;
  readonly operands: Map<Rva, number>;
  /** The offsets of saved registers and the canary, where no object reaches. */
  readonly barriers: Set<number>;
  objects: Local[];
  readonly variables: readonly Local[];
  /** Of a variadic function: how many argument registers are named, and where the unnamed start on the stack. */
  variadic: { readonly named: number; readonly offset: number; readonly registers: readonly Value[] } | undefined;
}

/** Each allocation at run time gets a range of `stack` offsets of its own, this far below the one before. */
export const ALLOCATION_STRIDE = 2 ** 24;

export const isAllocated = (offset: number): boolean => offset < -ALLOCATION_STRIDE / 2;

export const offered = ({ statement, offers }: Handover, index: number): Value =>
  statement.operands[statement.operands.length - offers!.length + index]!;

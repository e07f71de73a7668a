import type { Rva } from '../../base/address.js';
import type { Register } from '../../isa/ops.js';
import type { AddressSpace } from '../memory/space.js';
import { Model } from '../solve/model.js';
import type { Leaf, Term } from '../solve/term.js';
import { StateHash } from './state-hash.js';

/** Stack offsets count from the stack pointer at the checked function's entry. */
export interface Frame {
  /** The function that it belongs to. */
  readonly owner: Rva;
  /** Just above its highest byte. */
  readonly top: number;
  readonly returnAddress: Term;
  /** What the result register held at its entry. */
  readonly leftover: Term;
  /** Registers that it has yet to save, with their values at its entry. */
  readonly unsaved: ReadonlyMap<Register, Term>;
  /** Offsets of the words that belong to no variable: the return address, saved registers and the canary. */
  readonly guards: readonly number[];
  /** Argument registers as they were before, and after, the call pinned them. */
  readonly pinned: readonly { readonly register: Register; readonly before: Term; readonly after: Term }[];
  /** Some caller has a handler for an exception thrown in here. */
  readonly isCaught: boolean;
}

interface HeapBlock {
  /** Undefined if the allocator chose it. */
  readonly size: Term | undefined;
  readonly site: Rva;
  readonly isFreed: boolean;
}

/** The blocks that a path has entered, latest first. */
export interface Trail {
  readonly address: Rva;
  readonly depth: number;
  readonly fails: boolean;
  readonly length: number;
  readonly previous: Trail | undefined;
}

/** The machine at one point of one path. */
export class State {
  /** The last instruction that began, which for a library function is its call. */
  site: Rva;
  /** The micro-operation to go on from, if the path forked within a step. */
  resumeAt: number | undefined;
  steps = 0;
  /** How many unknowns it has made. */
  unknowns = 0;
  frames: readonly Frame[] = [];
  heap: readonly HeapBlock[] = [];
  trail: Trail | undefined;
  /** The spaces written so far that a pointer from the input could also point into. */
  aliasable: readonly number[] = [];
  /** The pointers, so far used, that a library handed out to memory of its own. */
  borrowed: readonly Leaf[] = [];
  /** It has called an import that may change the program's exported variables. */
  hasCalledUnknown = false;
  /** An input that takes this path. */
  model = new Model();
  constraints = new Set<Term>();
  /** The stack, the image, each heap block, and what each pointer from the input points at. */
  spaces = new Map<number, AddressSpace>();

  constructor(
    public next: Rva,
    public registers: Term[],
  ) {
    this.site = next;
  }

  get frame(): Frame {
    return this.frames.at(-1)!;
  }

  set frame(frame: Frame) {
    this.frames = [...this.frames.slice(0, -1), frame];
  }

  clone(): State {
    const copy = Object.assign(new State(this.next, []), this);
    copy.registers = [...this.registers];
    copy.constraints = new Set(this.constraints);
    copy.spaces = new Map([...this.spaces].map(([key, space]) => [key, space.clone()]));
    return copy;
  }

  /** Equal for states that have the same future. Only the `lasting` registers count. */
  hash(lasting: readonly Register[]): string {
    const [registers, constraints, frames, heap, spaces] = [0, 0, 0, 0, 0].map(() => new StateHash());
    for (const register of lasting) registers!.toggle(register, this.registers[register]!.id);
    for (const { id } of this.constraints) constraints!.toggle(id, 0);
    for (const [i, { returnAddress }] of this.frames.entries()) frames!.toggle(i, returnAddress.id);
    for (const [i, { size, isFreed }] of this.heap.entries()) heap!.toggle(i, isFreed ? -2 : (size?.id ?? -1));
    for (const [key, space] of this.spaces) spaces!.include(key, space.hash);
    const all = new StateHash();
    for (const [i, part] of [registers, constraints, frames, heap, spaces].entries()) all.include(i, part!);
    return `${this.next} ${all}`;
  }
}

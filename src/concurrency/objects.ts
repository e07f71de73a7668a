import type { Rva } from '../base/address.js';
import type { Procedure, UnitCode } from './procedure.js';

/** The run of a function that a frame or an allocation comes from. */
export interface Owner {
  readonly procedure: Procedure;
  readonly route: string;
  readonly repeats: boolean;
  readonly thread: { readonly repeats: boolean; readonly multiple: boolean };
}

type Origin =
  | { readonly kind: 'image'; readonly unit: UnitCode }
  /** Offsets are from the stack pointer at the function's entry. */
  | { readonly kind: 'stack'; readonly context: Owner }
  | { readonly kind: 'heap'; readonly context: Owner; readonly site: Rva }
  | { readonly kind: 'thread-local' }
  /** Whatever a library keeps to itself: what is read from it is opaque again, and calls through it do nothing. */
  | { readonly kind: 'opaque' }
  /** A variable of a library that is not analysed. */
  | { readonly kind: 'imported'; readonly symbol: string }
  /** The rest are no memory. They let identities and durations travel the way that pointers do. */
  | { readonly kind: 'thread' }
  | { readonly kind: 'named'; readonly name: string }
  | { readonly kind: 'time'; readonly picoseconds: number };

/** `offset` into an object, plus an unknown multiple of `stride` unless that is 0. */
export interface Ref {
  readonly object: MemoryObject;
  readonly offset: number;
  readonly stride: number;
}

/** It may be null. */
export const NULLABLE = 1;
/** It may be something other than its refs. */
export const OPEN = 2;
/** It comes from a thread's argument that is another for each instance of the thread. */
export const OWN = 4;

/** Without refs, it is zero as far as anything is known. */
export class Pointers {
  constructor(
    readonly refs: readonly Ref[],
    readonly flags = 0,
  ) {}

  /** The one place that it points at, if it is not null. */
  get only(): Ref | undefined {
    return this.refs.length === 1 && !(this.flags & OPEN) && this.refs[0]!.stride === 0 ? this.refs[0] : undefined;
  }
}

/** All that any code is seen to store in one word, or with a stride in any of a row of words. */
export interface Cell {
  readonly offset: number;
  readonly stride: number;
  pointers: Pointers | undefined;
  /** The one number that is stored there; null if there are several. */
  number: number | null | undefined;
  /** The last round in which something else was stored. */
  unknownIn: number;
  /** For a stack slot: code that does not see the frame's owner run has written it. */
  foreign: boolean;
}

let count = 0;

/** A region that pointers point into. One object stands for all that its origin makes. */
export class MemoryObject {
  readonly id = count++;
  cells: Map<number, Cell> | undefined;
  stridedCells: Cell[] | undefined;
  /** For a frame: code other than its owner and the owner's inlined callees can see it. */
  exposed = false;
  /** For a frame: numbers from this offset up may have been changed by code that is not known. */
  untrustedFrom = Number.POSITIVE_INFINITY;
  /** For a frame: offsets whose address was handed to a callee, each the start of a variable. */
  starts: Set<number> | undefined;
  /** For the offsets that are read with no index, the size read. */
  fields: Map<number, number> | undefined;
  /** Its address has been stored where another thread can find it. */
  published = false;
  /** Its allocation is in a loop. */
  repeats = false;
  size: number | undefined;

  constructor(readonly origin: Origin) {}

  get context(): Owner | undefined {
    return 'context' in this.origin ? this.origin.context : undefined;
  }

  /** It stands for several objects that can exist at once. */
  get multiple(): boolean {
    const { origin } = this;
    if (origin.kind === 'stack') return origin.context.thread.multiple;
    return origin.kind === 'heap' && (this.repeats || origin.context.repeats || origin.context.thread.repeats);
  }
}

import type { FormatStyle } from './format.js';
import type { Prototype } from './prototype.js';

/** What a library function does, as data. Arguments are numbered from 0, counting integers and pointers only. */
export interface Effect {
  readonly prototype?: Prototype;
  /** It may touch more than is listed here, so an analysis of memory takes it as it would without this entry. */
  readonly partial?: true;
  /** As the user has said. The partitioner has the last word on every function. */
  readonly mayReturn?: boolean;
  readonly reads?: readonly Span[];
  readonly writes?: readonly Span[];
  /** What it writes to its first `writes` span is what it read from its first `reads` span. */
  readonly copies?: boolean;
  readonly returns?: Result;
  /** The argument that it gives back to the allocator. */
  readonly frees?: number;
  readonly action?: Action;
  /** How many arguments it takes off the stack on 32-bit x86, in words. */
  readonly pops?: number;
  readonly format?: Format;
  readonly transfers?: readonly Transfer[];
  /** A source of outside data: what it writes or scans, and what it returns unless that is only a count or a status. */
  readonly input?: boolean;
}

export interface Format {
  readonly argument: number;
  readonly style: FormatStyle;
  /** The `va_list` that holds the formatted arguments. Without one they follow the prototype's parameters, or else the format. */
  readonly list?: number;
  readonly wide?: true;
}

/** Data behind the argument `from`, or in it if it is no pointer, ends up behind `to`, or in or behind the result. */
export interface Transfer {
  readonly from: number | 'formatted';
  readonly to: number | 'result' | 'formatted';
  /** `bytes` keep their offsets, `text` does not, and a `number` is computed from them. */
  readonly how: 'bytes' | 'text' | 'number';
  /** What was there stays. */
  readonly appends?: true;
  /** `to` points at a pointer to the new data. */
  readonly through?: true;
}

/** Bytes at a pointer argument. Without a size they are text, or as many as it likes. */
export interface Span {
  readonly pointer: number;
  readonly size?: Size;
  /** More than `size` may be touched, and the pointer may be null. */
  readonly least?: true;
  /** In place of `size`, where pointers have 64 bits. */
  readonly size64?: number;
  /** The text is of `wchar_t`. */
  readonly wide?: true;
  /** The argument with the most characters of the text that are touched. */
  readonly limit?: number;
  /** The pointer may be null. */
  readonly optional?: true;
}

/** A number of bytes, or the product of some arguments, which counts bytes unless there is a `unit`. */
export type Size = number | { readonly arguments: readonly number[]; readonly unit?: number | 'wchar' };

export type Result =
  | { readonly kind: 'constant'; readonly value: number }
  /** The pointer that it was given, or with `within` one into the same object, or null. */
  | {
      readonly kind: 'argument';
      readonly argument: number;
      readonly within?: boolean;
      /** With `within`: it is the argument itself, or null. */
      readonly atStart?: true;
      readonly neverNull?: true;
    }
  /** New memory. With `through`, the address is stored at that argument, and the result is 0. */
  | {
      readonly kind: 'heap';
      readonly size?: Size;
      readonly zeroed?: boolean;
      readonly mayFail: boolean;
      readonly through?: number;
      /** With `through`, the result when there is no memory. */
      readonly failure?: number;
      /** The argument with the text that it is a whole copy of. */
      readonly duplicates?: number;
    }
  | { readonly kind: 'thread-local' }
  /** Memory that the library keeps, and guards, itself. */
  | { readonly kind: 'opaque' };

export type ByPlatform = Readonly<Record<'sysv' | 'darwin' | 'windows', number>>;

export type Boundary = 'create' | 'join' | 'lock' | 'unlock' | 'condition' | 'barrier' | 'semaphore' | 'once' | 'wait';

/** An argument that points at a lock or an event, or the name of the only one that there is. */
export type Subject = number | string;

export type Action =
  /** `handle` is where the new thread's identity is stored; without it, that is the result. */
  | { readonly kind: 'create'; readonly entry: number; readonly argument?: number; readonly handle?: number }
  /** `std::thread`: the thread runs a virtual method of the object that `state` points at a pointer to. */
  | { readonly kind: 'create-object'; readonly handle: number; readonly state: number }
  /** With `indirect`, the argument points at the handle. The thread's result is stored at `result`. */
  | {
      readonly kind: 'join';
      readonly handle: number;
      readonly indirect?: boolean;
      readonly all?: boolean;
      readonly result?: number;
    }
  | { readonly kind: 'handle-signal'; readonly handler: number; readonly indirect?: boolean }
  | { readonly kind: 'exit-thread' }
  /** An attempt returns one of two results, and holds the lock only with the first. */
  | {
      readonly kind: 'lock';
      readonly lock: Subject;
      readonly shared?: boolean;
      readonly attempt?: readonly [number, number | ByPlatform];
    }
  | { readonly kind: 'unlock'; readonly lock: Subject }
  /** Waits for a thread's handle or takes a mutex, whichever it is given. */
  | { readonly kind: 'wait-object'; readonly handle: number }
  | { readonly kind: 'wait'; readonly boundary: Boundary; readonly event?: Subject }
  /** One that `posts` a semaphore is a boundary. */
  | { readonly kind: 'notify'; readonly event: Subject; readonly posts?: boolean }
  | { readonly kind: 'once'; readonly control: number; readonly function: number }
  /** Guards the first use of a C++ static variable. */
  | { readonly kind: 'guard'; readonly acquire: boolean }
  /** Calls a function before it returns, with pointers into the object at `within`. */
  | { readonly kind: 'call'; readonly function: number; readonly within?: number }
  /** Keeps a function for an event loop to call, with `argument` at position `as`. */
  | {
      readonly kind: 'register';
      readonly loop: string;
      readonly function: number;
      readonly argument: number;
      readonly as: number;
    }
  | { readonly kind: 'dispatch'; readonly loop: string }
  /** Needs more than data: an analysis that knows the name does it. */
  | { readonly kind: 'model'; readonly name: string };

/**
 * By C declaration, in which `|` separates the names of functions that are alike. What an entry reads and writes
 * follows from its declaration unless it says otherwise: see `withPrototype`.
 */
export type EffectTable = Readonly<Record<string, Effect>>;

/** Tried, in order, when no table has the name itself. In a declaration, the function is called `f`. */
export type EffectFamilies = readonly (readonly [names: RegExp, effect: Effect, declaration?: string])[];

export const bytes = (pointer: number, ...factors: number[]): Span => ({ pointer, size: { arguments: factors } });

export const fixed = (pointer: number, size: number): Span => ({ pointer, size, least: true });

/** How many bytes each of what a size counts has. */
export function unitOf({ unit = 1 }: Exclude<Size, number>, platform: keyof ByPlatform): number {
  return unit !== 'wchar' ? unit : platform === 'windows' ? 2 : 4;
}

export const SUCCEEDS: Result = { kind: 'constant', value: 0 };

export const OPAQUE: Result = { kind: 'opaque' };

export const FIRST: Result = { kind: 'argument', argument: 0 };

export const within = (argument: number): Result => ({ kind: 'argument', argument, within: true });

export const heap = (...factors: number[]): Result & { kind: 'heap' } => ({
  kind: 'heap',
  size: factors.length > 0 ? { arguments: factors } : undefined,
  mayFail: true,
});

const transfer =
  (how: Transfer['how']) =>
  (from: Transfer['from'], to: Transfer['to'] = 'result'): Transfer => ({ from, to, how });

export const asBytes = transfer('bytes');

export const asText = transfer('text');

export const asNumber = transfer('number');

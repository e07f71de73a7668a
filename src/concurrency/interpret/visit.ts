import type { Rva } from '../../base/address.js';
import type { Ref } from '../objects.js';
import type { NotificationResult } from '../result.js';
import type { Bits, Context, Crossing, Thread } from '../threads.js';
import type { Standing, State } from './state.js';

export interface Access {
  readonly context: Context;
  readonly site: Rva;
  readonly ref: Ref;
  readonly size: number;
  readonly write: boolean;
  readonly atomic: boolean;
  /** The pointer can name no other place. */
  readonly certain: boolean;
  /** Each instance of the thread has its own such place. */
  readonly own: boolean;
  readonly standing: Standing;
}

export interface Notification extends Pick<NotificationResult, 'timing' | 'delay'> {
  readonly context: Context;
  readonly site: Rva;
  readonly event: Ref;
}

export type Happening =
  | { readonly kind: 'access'; readonly access: Access }
  | { readonly kind: 'unresolved-call' | 'unresolved-access' | 'unknown-thread'; readonly site: Rva }
  | { readonly kind: 'crossing'; readonly crossing: Crossing }
  | { readonly kind: 'notification'; readonly notification: Notification }
  | { readonly kind: 'start'; readonly thread: Thread }
  | { readonly kind: 'stop'; readonly site: Rva }
  /** `segments` are those that the call is made in. */
  | { readonly kind: 'summary'; readonly summary: Summary; readonly segments: Bits }
  | { readonly kind: 'inlined'; readonly visits: readonly Visit[] };

/** What one block did when it was last run. Earlier runs saw less, and are forgotten. */
export class Visit {
  happenings: Happening[] | undefined;

  constructor(
    readonly context: Context,
    /** Its index in `Program.blocks`. */
    readonly block: number,
    readonly segments: Bits,
  ) {}

  note(happening: Happening): void {
    this.happenings ??= [];
    this.happenings.push(happening);
  }
}

/** What a function does for one set of arguments and locks, whoever calls it. */
export interface Summary {
  visits: readonly Visit[];
  /** Undefined while it is being made. */
  exits: readonly State[] | undefined;
}

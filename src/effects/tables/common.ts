/** Effects that functions of several tables have. */
import {
  asBytes,
  asNumber,
  asText,
  type Effect,
  FIRST,
  OPAQUE,
  type Result,
  type Transfer,
  within,
} from '../effect.js';

/** It does more than its prototype shows: it calls back, follows pointers in structures, or sets the library's variables. */
export const PARTIAL: Effect = { partial: true };

export const INPUT: Effect = { input: true };

/** It returns a handle, or memory that the library keeps. */
export const LENDS: Effect = { returns: OPAQUE };

export const COPIES: Effect = { copies: true, transfers: [asBytes(1, 0)], returns: FIRST };

export const FINDS: Effect = { returns: within(0) };

/** The result is a number that is computed from these arguments. */
export const computes = (...from: number[]): Effect => ({ transfers: from.map((argument) => asNumber(argument)) });

export const converts = (from: number, to: number): Effect => ({ transfers: [asText(from, to)] });

export const appends = (from: number, to: number): Effect => ({ transfers: [{ ...asText(from, to), appends: true }] });

/** The argument itself, or null. */
export const orNull = (argument: number): Result => ({ kind: 'argument', argument, within: true, atStart: true });

/** A pointer into the argument's object, and never null. */
export const inside = (argument: number): Result => ({ kind: 'argument', argument, within: true, neverNull: true });

export const prints = (argument: number): Effect => ({ format: { argument, style: 'printf' } });

/** It prints into the buffer at `to`. */
export function formats(argument: number, to = 0, more?: Pick<Transfer, 'through'>): Effect {
  const transfers = [asText(argument, to), asText('formatted', to)].map((transfer) => ({ ...transfer, ...more }));
  return { ...prints(argument), transfers };
}

/** It scans the text at `from`, or without that a stream. */
export const scans = (argument: number, from?: number): Effect => ({
  format: { argument, style: 'scanf' },
  ...(from === undefined ? INPUT : { transfers: [asText(from, 'formatted')] }),
});

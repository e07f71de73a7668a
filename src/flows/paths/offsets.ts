import { gcd } from '../../base/gcd.js';

/** The distances that a pointer may have from another: `low` to `high` in steps of `stride`. One end may be infinite. */
export interface Offsets {
  readonly low: number;
  readonly high: number;
  /** 0 if there is only one. */
  readonly stride: number;
}

export const exactly = (offset: number): Offsets => ({ low: offset, high: offset, stride: 0 });

export const ZERO = exactly(0);

/** Any number of steps of a size, which may be negative. */
export const stepsOf = (step: number): Offsets =>
  step > 0 ? { low: 0, high: Infinity, stride: step } : { low: -Infinity, high: 0, stride: -step };

export const isExact = ({ low, high }: Offsets): boolean => low === high;

/** One of them. */
export const anchorOf = ({ low, high }: Offsets): number => (low === -Infinity ? high : low);

export const negated = ({ low, high, stride }: Offsets): Offsets => ({ low: -high, high: -low, stride });

export const sameOffsets = (a: Offsets, b: Offsets): boolean =>
  a.low === b.low && a.high === b.high && a.stride === b.stride;

/** A pointer that moves both ways is taken to stay at or above where it started. */
export function sum(a: Offsets, b: Offsets): Offsets {
  const high = a.high + b.high;
  return { low: high === Infinity ? anchorOf(a) + anchorOf(b) : a.low + b.low, high, stride: gcd(a.stride, b.stride) };
}

/** With `widens`, an end that moves goes to infinity, so that a loop's offsets settle. */
export function joined(old: Offsets, added: Offsets, widens: boolean): Offsets {
  const stride = gcd(gcd(old.stride, added.stride), anchorOf(old) - anchorOf(added));
  if (old.high === Infinity) return { ...old, stride };
  if (old.low === -Infinity) return { ...old, stride };
  const high = widens && added.high > old.high ? Infinity : Math.max(old.high, added.high);
  if (high === Infinity) return { low: Math.min(old.low, anchorOf(added)), high, stride };
  return { low: widens && added.low < old.low ? -Infinity : Math.min(old.low, added.low), high, stride };
}

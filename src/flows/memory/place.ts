import type { Value } from '../../ir/value.js';
import { isExact, type Offsets, sum } from '../paths/offsets.js';

/**
 * What memory is counted from. Offsets in the `frame` are `stack` offsets, and `global` ones are RVAs. `rest` stands
 * for every unnamed argument, and a value for the memory that it points at.
 */
export type Root = 'frame' | 'global' | 'rest' | Value;

/** Where a pointer may point: start at the root, load the pointer at each of `slots`, and add `offsets`. */
export interface Place {
  readonly root: Root;
  readonly slots: readonly Offsets[];
  readonly offsets: Offsets;
  /** The values that it was reached by. Places with the same way differ only in their offsets. */
  readonly way: string;
}

const MOST_SLOTS = 3;

export const isNamed = (root: Root): root is 'frame' | 'global' => root === 'frame' || root === 'global';

export function displaced(place: Place, by: Offsets): Place {
  // A pointer that has walked over text and steps back is still in that text.
  const stepsBack = place.offsets.high === Infinity && place.offsets.stride === 1 && by.high < 0;
  return stepsBack ? place : { ...place, offsets: sum(place.offsets, by) };
}

/** Where `inner`, which is counted from a pointer to `base`, lies. `by` is the id of the value that goes that way. */
export function behind(base: Place, inner: Pick<Place, 'slots' | 'offsets'>, by: number): Place | undefined {
  const [first, ...more] = inner.slots;
  if (!first) return displaced(base, inner.offsets);
  const slots = [...base.slots, sum(base.offsets, first), ...more];
  // One round of a loop over a list stands for all later ones.
  if (slots.length > MOST_SLOTS || base.way.includes(`/${by},`)) return undefined;
  return { root: base.root, slots, offsets: inner.offsets, way: `${base.way}/${by},` };
}

/** The place, if a pointer has no other, and it is one known offset from its root. */
export function certain(places: readonly Place[]): Place | undefined {
  const [place] = places;
  return places.length === 1 && place!.slots.length === 0 && isExact(place!.offsets) ? place : undefined;
}

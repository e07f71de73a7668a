import { anchorOf, isExact, type Offsets } from '../paths/offsets.js';
import { bytesAt, inObject, type Layout, type Range, towardsBase } from '../paths/range.js';
import { POINTER, push, type Steps, toBase, window } from '../paths/step.js';
import { isNamed, type Place, type Root } from './place.js';

/** The objects of the memory that a function uses. */
export interface Layouts {
  readonly pointerSize: number;
  layoutOf(root: Root): Layout | undefined;
  /** How far a structure that starts at an offset may go, since the addresses of its fields start objects too. */
  reachOf(root: 'frame' | 'global', offset: number): number;
}

/** The steps that put a value into `range` behind a pointer to `place`. A load is their inverse. */
export function storeSteps(layouts: Layouts, place: Place, range: Range): Steps {
  return pushes(layouts, place.root, [...slotRanges(layouts, place), towardsBase(range, place.offsets)]);
}

/**
 * The steps from what lies behind a pointer to `place` to the memory of its root. With `isTight`, the pointer keeps to
 * its object. Otherwise it may be that of a structure whose fields are taken for objects.
 */
export function inwardSteps(layouts: Layouts, place: Place, isTight = false): Steps {
  const { root, slots, offsets } = place;
  if (slots.length > 0) return [...toBase(offsets), ...pushes(layouts, root, slotRanges(layouts, place))];
  const layout = layouts.layoutOf(root);
  if (!layout) return toBase(offsets);
  if (!isNamed(root)) return [...toBase(offsets), { kind: 'in-object', layout }];
  const anchor = anchorOf(offsets);
  const isOne = isExact(offsets);
  // The pointer that ends an array is also the start of the next object, so the bytes before an exact one are left out.
  const start = isOne ? anchor : layout.startOf(anchor);
  const end = isOne && !isTight ? layouts.reachOf(root, anchor) : layout.endOf(anchor);
  return [POINTER, ...toBase(offsets), window(bytesAt(start, end)), { kind: 'in-object', layout }];
}

function slotRanges({ pointerSize }: Layouts, { slots }: Place): Range[] {
  return slots.map((slot: Offsets) => towardsBase(bytesAt(0, pointerSize), slot));
}

/** `ranges` start with that in the root. */
function pushes(layouts: Layouts, root: Root, [outer, ...inner]: readonly Range[]): Steps {
  const isClosed = outer!.origin === Infinity && outer!.end - outer!.start < Infinity;
  const layout = isClosed && root === 'global' ? undefined : layouts.layoutOf(root);
  return [...inner.toReversed(), (layout && inObject(outer!, layout)) ?? outer!].map(push);
}

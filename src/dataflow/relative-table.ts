import type { Rva } from '../base/address.js';
import { textLength } from '../base/read-string.js';
import type { ImageView } from './image-view.js';

export const DISTANCE_SIZE = 4;
/** Fewer numbers lead to text by chance. */
const MIN_ENTRIES = 3;
/** Small numbers lead to whatever text lies next to their table. */
const MIN_COUNTED_DISTANCE = 0x100;

/** Where a table's entries lead, if they are distances from it to strings. LLVM writes those to save relocations. */
export function relativeTexts(view: ImageView, table: Rva, size: number): Rva[] {
  const { memory } = view.image;
  const section = view.sectionAt(table);
  if (table % DISTANCE_SIZE !== 0 || section?.role !== 'data' || !view.isConstant(table)) return [];
  const targets: Rva[] = [];
  let [whole, far] = [0, 0];
  for (let offset = 0; offset + DISTANCE_SIZE <= size; offset += DISTANCE_SIZE) {
    const distance = (memory.read(table + offset, DISTANCE_SIZE) ?? 0) | 0;
    const target = table + distance;
    if ((distance >= 0 && distance < size) || view.sectionAt(target) !== section) break;
    const isText = textLength(memory.bytesAt(target, 1), 0) > 0;
    if (!isText && memory.read(target, 1) !== 0) break;
    targets.push(target);
    if (isText && memory.read(target - 1, 1) === 0) whole++;
    if (textLength(memory.bytesAt(target, 2), 0) === 2 && Math.abs(distance) >= MIN_COUNTED_DISTANCE) far++;
  }
  // Terminated strings mostly follow a zero. Counted ones do not, so there every entry must lead to text.
  const rest = memory.bytesAt(table + targets.length * DISTANCE_SIZE, size - targets.length * DISTANCE_SIZE);
  const isCounted = far === targets.length && new Set(targets).size > MIN_ENTRIES && rest.every((byte) => byte === 0);
  return targets.length >= MIN_ENTRIES && (2 * whole > targets.length || isCounted) ? targets : [];
}

import type { Rva } from '../../base/address.js';
import { measureString } from '../../base/read-string.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { DataItem } from '../../partition/program.js';

export const RELATIVE_LINK_SIZE = 4;
/** Fewer numbers lead to text by chance. */
const MIN_TABLE_ENTRIES = 3;

/** The words in data that are distances to something, which no relocation marks: site to target. */
export function relativeLinks(view: ImageView, items: readonly DataItem[]): Map<Rva, Rva> {
  const links = new Map((view.image.linkedRecords ?? []).flatMap((record) => [...record.links]));
  for (const item of items) {
    const isTable =
      item.kind === 'variable' && item.address % RELATIVE_LINK_SIZE === 0 && view.isConstant(item.address);
    const targets = isTable ? textsFrom(view, item) : [];
    for (const [index, target] of targets.entries()) links.set(item.address + index * RELATIVE_LINK_SIZE, target);
  }
  return links;
}

/** Clang stores the distances from a table to its strings. */
function textsFrom(view: ImageView, { address, size }: DataItem): Rva[] {
  const { memory } = view.image;
  const targets: Rva[] = [];
  for (let site = address; site + RELATIVE_LINK_SIZE <= address + size; site += RELATIVE_LINK_SIZE) {
    const target = address + ((memory.read(site, RELATIVE_LINK_SIZE) ?? 0) | 0);
    const isBeside =
      (target < address || target >= address + size) && view.sectionAt(target) === view.sectionAt(address);
    if (!isBeside || !measureString(memory.bytesAt(target))) break;
    targets.push(target);
  }
  const whole = targets.filter((target) => memory.read(target - 1, 1) === 0 && memory.read(target, 1) !== 0);
  return targets.length >= MIN_TABLE_ENTRIES && 2 * whole.length > targets.length ? targets : [];
}

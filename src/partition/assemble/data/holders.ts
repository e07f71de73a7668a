import type { Rva } from '../../../base/address.js';
import { floorIndex } from '../../../base/search.js';
import type { ImageView } from '../../../dataflow/image-view.js';
import { NOWHERE } from '../../code/routine.js';
import type { DataItem } from '../../program.js';
import { defaultName } from './draft.js';
import { itemFinder } from './item-finder.js';
import type { Link } from './links.js';

/** One item for each run of pointers between the `used` items. Another starts at each place that a pointer leads to. */
export function holders(view: ImageView, links: readonly Link[], used: readonly DataItem[]): DataItem[] {
  const itemAt = itemFinder(used);
  const starts = new Float64Array(used.map(({ address }) => address));
  const toData = links.filter(({ isFunction, address }) => !isFunction && address % view.isa.pointerSize === 0);
  const targets = new Float64Array(toData.map(({ address }) => address)).sort();
  const found: { address: Rva; end: Rva }[] = [];
  for (const { site, size, address, isFunction, isCertain } of links) {
    const section = itemAt(site) || itemAt(site + size - 1) ? undefined : view.sectionAt(site);
    const isData = section?.role === 'data';
    if (!section || !(isData || (section.role === 'code' && isFunction))) continue;
    // An import without a stub has the address of its slot, which no item may share.
    if (isFunction && address === site) continue;
    const cut = targets[floorIndex(targets, site)] ?? NOWHERE;
    const isChance = !isCertain && !isFunction && itemAt(address)?.address !== address && cut !== site;
    if (isChance) continue;
    const before = used[floorIndex(starts, site)];
    const free = Math.max(section.address, before ? before.address + before.size : 0);
    const last = found.at(-1);
    if (isData && cut >= Math.max(free, last?.end ?? 0) && !itemAt(cut)) found.push({ address: cut, end: site + size });
    // Among code, only neighbours are known to have no instruction between them.
    else if (last && last.address >= free && (isData || last.end === site)) last.end = site + size;
    else found.push({ address: site, end: site + size });
  }
  return found.map(({ address, end }) => ({
    address,
    size: end - address,
    name: defaultName('variable', view.origin + address),
    symbol: null,
    kind: 'variable',
    text: null,
    encoding: null,
  }));
}

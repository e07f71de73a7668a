import type { Rva } from '../../../base/address.js';
import { floorIndex } from '../../../base/search.js';
import { NOWHERE } from '../../code/routine.js';
import type { Explorer } from '../../explore/explorer.js';
import type { DataItem } from '../../program.js';
import { defaultName } from './draft.js';
import { itemFinder } from './item-finder.js';
import type { Link } from './links.js';

/** One item for each run of pointers between other items. Another starts at each place that one of them leads to. */
export function holders({ code: { view } }: Explorer, links: readonly Link[], used: readonly DataItem[]): DataItem[] {
  const itemAt = itemFinder(used);
  const starts = Float64Array.from(used, ({ address }) => address);
  const targets = Float64Array.from(
    links.filter(({ isFunction, address }) => !isFunction && address % view.isa.pointerSize === 0),
    ({ address }) => address,
  ).sort();
  const found: { address: Rva; end: Rva }[] = [];
  for (const { site, size, address, isFunction, isCertain } of links) {
    const section = view.sectionAt(site);
    const mayHold = section?.role === 'data' || (section?.role === 'code' && isFunction);
    if (!mayHold || itemAt(site) || itemAt(site + size - 1)) continue;
    // An import without a stub has the address of its slot, which no item may share.
    if (isFunction && address === site) continue;
    if (
      !isCertain &&
      !isFunction &&
      itemAt(address)?.address !== address &&
      targets[floorIndex(targets, site)] !== site
    )
      continue;
    const before = used[floorIndex(starts, site)];
    const last = found.at(-1);
    const free = Math.max(section.address, before ? before.address + before.size : 0);
    const cut = targets[floorIndex(targets, site)] ?? NOWHERE;
    // Among code, only neighbours are known to have no instruction between them.
    const goesOn = last && last.address >= free && (section.role === 'data' || last.end === site);
    if (section.role === 'data' && cut >= Math.max(free, last?.end ?? 0))
      found.push({ address: cut, end: site + size });
    else if (goesOn) last.end = site + size;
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

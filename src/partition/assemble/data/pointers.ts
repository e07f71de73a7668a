import type { Rva } from '../../../base/address.js';
import { Column } from '../../../base/column.js';
import type { Explorer } from '../../explore/explorer.js';
import type { DataItem, Pointers } from '../../program.js';
import type { Identities } from '../identities.js';
import type { DataUse } from '../references.js';
import { holders } from './holders.js';
import { itemFinder } from './item-finder.js';
import { type Link, readLinks } from './links.js';

/** The pointers in data. Those that lie in none of the `used` items get items of their own, so that none is lost. */
export function findPointers(
  explorer: Explorer,
  identities: Identities,
  used: readonly DataItem[],
  uses: ReadonlyMap<Rva, DataUse>,
): { data: DataItem[]; pointers: Pointers } {
  const links = readLinks(explorer, identities, used, uses);
  const data = [...used, ...holders(explorer.code.view, links, used)].sort((a, b) => a.address - b.address);
  const itemAt = itemFinder(data);
  const rows: { item: Rva; link: Link; target: Rva }[] = [];
  for (const link of links) {
    const holder = itemAt(link.site);
    // A switch's table is told by its edges, and letters may spell an address.
    if (!holder || holder.kind === 'jump_table' || (!link.isCertain && isText(holder))) continue;
    const target = link.isFunction ? link.address : dataTarget(link, itemAt(link.address));
    if (target !== undefined) rows.push({ item: holder.address, link, target });
  }
  rows.sort((a, b) => a.item - b.item || a.link.site - b.link.site);
  const [item, site, address, target] = [new Column(), new Column(), new Column(), new Column()];
  for (const row of rows) {
    item.push(row.item);
    site.push(row.link.site);
    address.push(row.link.address);
    target.push(row.target);
  }
  return {
    data,
    pointers: { item: item.finish(), site: site.finish(), address: address.finish(), target: target.finish() },
  };
}

const isText = ({ kind, encoding }: DataItem) =>
  kind === 'string' && encoding !== 'cfstring' && encoding !== 'nsstring';

/** Many numbers lead somewhere into a large item whose end nobody knows. */
function dataTarget({ address, isCertain }: Link, item: DataItem | undefined): Rva | undefined {
  const isKnown = item && (item.address === address || item.symbol !== null || item.kind !== 'variable');
  return isCertain || isKnown ? item?.address : undefined;
}

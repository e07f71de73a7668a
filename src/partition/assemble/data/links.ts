import type { Rva } from '../../../base/address.js';
import type { ImageView } from '../../../dataflow/image-view.js';
import { DISTANCE_SIZE, relativeTexts } from '../../../dataflow/relative-table.js';
import { COVERED } from '../../code/code-map.js';
import { forEachDataPointer } from '../../code/code-pointers.js';
import { NOWHERE } from '../../code/routine.js';
import type { Explorer } from '../../explore/explorer.js';
import type { DataItem } from '../../program.js';
import type { Identities } from '../identities.js';
import type { DataUse } from '../references.js';

/** A word in data that holds an address. */
export interface Link {
  readonly site: Rva;
  readonly size: number;
  readonly address: Rva;
  readonly isFunction: boolean;
  /** Otherwise it is a number that only looks like an address. */
  readonly isCertain: boolean;
}

/** By site, each once. The linker's slots are left out: code that reads one refers to what it points at. */
export function readLinks(
  explorer: Explorer,
  { landingOf }: Identities,
  used: readonly DataItem[],
  uses: ReadonlyMap<Rva, DataUse>,
): Link[] {
  const { code, routines } = explorer;
  const { view } = code;
  const { image } = view;
  const word = view.isa.pointerSize;
  const links: Link[] = [];
  const add = (site: Rva, size: number, pointer: Rva, isCertain: boolean) => {
    if (view.sectionAt(site)?.role === 'slots' || code.has(site, COVERED)) return;
    const place = code.codeAt(pointer);
    const routine = routines.get(place.address);
    const landing = routine && (isCertain || routine.mode === place.mode) ? landingOf(routine) : undefined;
    if (landing && landing.index !== NOWHERE)
      links.push({ site, size, address: landing.address, isFunction: true, isCertain });
    else if (!code.has(pointer, COVERED)) links.push({ site, size, address: pointer, isFunction: false, isCertain });
  };
  forEachDataPointer(view, (site, target) => add(site, word, target, image.pointers.has(site)));
  for (const [site, resolver] of image.resolvedSlots) add(site, word, resolver, true);
  for (const { slots } of image.imports) for (const { address } of slots) add(address, word, slots[0]!.address, true);
  for (const record of image.linkedRecords ?? [])
    for (const [site, target] of record.links) add(site, DISTANCE_SIZE, target, true);
  for (const [site, target] of distances(view, used, uses)) add(site, DISTANCE_SIZE, target, true);
  // An import that is a variable stands for itself only where it has a slot of the linker's.
  const real = links.filter(
    ({ site, address, isFunction }) => isFunction || !view.importAt(site) || view.sectionAt(address)?.role === 'slots',
  );
  return real.sort((a, b) => a.site - b.site).filter(({ site }, index) => site !== real[index - 1]?.site);
}

/** The entries of tables that hold distances to strings. */
function* distances(
  view: ImageView,
  used: readonly DataItem[],
  uses: ReadonlyMap<Rva, DataUse>,
): Generator<[site: Rva, target: Rva]> {
  for (const { address, size, kind } of used) {
    if (kind !== 'variable' || !uses.get(address)?.addressTaken) continue;
    for (const [index, target] of relativeTexts(view, address, size).entries())
      yield [address + index * DISTANCE_SIZE, target];
  }
}

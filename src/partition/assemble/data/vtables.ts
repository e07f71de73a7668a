import type { Rva } from '../../../base/address.js';
import { floorIndex } from '../../../base/search.js';
import { microsoftVtableAt } from '../../../dataflow/microsoft-rtti.js';
import { RttiReader } from '../../../dataflow/rtti.js';
import { type CodeMap, ENTRY } from '../../code/code-map.js';
import { forEachDataPointer } from '../../code/code-pointers.js';
import type { DataUse } from '../references.js';
import { type Draft, draft, reachOf } from './draft.js';

interface Found {
  readonly address: Rva;
  readonly size: number;
  readonly name: string;
  /** Where in an object of the class it is pointed at. */
  readonly offset: number;
}

/** gcc leaves the two slots of an abstract class's destructor empty. */
const DESTRUCTOR_SLOTS = 2;
/** Between an Itanium vtable's symbol and its methods lie offsets, one for each virtual base or function of one. */
const MAX_HEADER_WORDS = 64;

/**
 * The vtables that run-time type information marks, whether code uses them or not, each named by its class.
 * `named` is in address order. One of those that has a symbol but no size is given again, with its size.
 */
export function vtables(code: CodeMap, named: readonly Draft[], uses: ReadonlyMap<Rva, DataUse>): Draft[] {
  const word = code.view.isa.pointerSize;
  const starts = named.map(({ address }) => address);
  const symbolAt = (address: Rva) => {
    const item = named[floorIndex(starts, address)];
    return (item && address < item.address + Math.max(1, item.size) && item.symbol) || undefined;
  };
  const sizedReach = reachOf(named.filter(({ open }) => !open));
  const rtti = new RttiReader(code.view, symbolAt);
  const drafts = new Map<Rva, Draft>();
  for (const address of candidates(code).filter((candidate) => candidate >= sizedReach(candidate))) {
    const found = vtableAt(code, rtti, address, uses);
    if (!found) continue;
    const before = named[floorIndex(starts, address)];
    const owner = before?.kind === 'vtable' && before.open ? (drafts.get(before.address) ?? before) : undefined;
    if (owner && belongsTo(owner, found, word)) {
      drafts.set(owner.address, { ...owner, size: address + found.size - owner.address, open: false });
    } else {
      const place = found.offset === 0 ? '' : ` at offset ${found.offset}`;
      // An import without a stub has the address of its first slot, which no item may share.
      const start = code.view.importAt(address)?.slots[0]?.address === address ? address - word : address;
      drafts.set(
        start,
        draft(start, address + found.size - start, 'vtable', { name: `vtable for ${found.name}${place}` }),
      );
    }
  }
  return [...drafts.values()];
}

/** An Itanium symbol stands for the class's first vtable and those of its further bases, and Microsoft's for one. */
function belongsTo(owner: Draft, { address, offset }: Found, word: number): boolean {
  if (!owner.symbol!.startsWith('_Z')) return address === owner.address;
  return address - (owner.address + owner.size) <= MAX_HEADER_WORDS * word && (owner.open || offset !== 0);
}

/** Ascending: the places after a pointer to data, or to a library's class, where a method follows. */
function candidates(code: CodeMap): Float64Array {
  const { view } = code;
  const word = view.isa.pointerSize;
  const found: Rva[] = [];
  const consider = (site: Rva) => {
    if (slotsToMethod(code, site + word) > 0 && view.sectionAt(site)?.role !== 'slots') found.push(site + word);
  };
  forEachDataPointer(view, (site, target) => {
    if (!code.has(code.codeAt(target).address, ENTRY)) consider(site);
  });
  for (const { name, slots } of view.image.imports)
    if (name.startsWith('_ZTI')) for (const { address } of slots) consider(address);
  return Float64Array.from(found).sort();
}

function vtableAt(code: CodeMap, rtti: RttiReader, address: Rva, uses: ReadonlyMap<Rva, DataUse>): Found | undefined {
  const { view } = code;
  const microsoft = view.image.platform === 'windows' ? microsoftVtableAt(view, address) : undefined;
  const itanium = microsoft ? undefined : rtti.vtableAt(address);
  const type =
    microsoft ?? (itanium?.foreign === false && { name: itanium.type.name, offset: 0 - itanium.offsetToTop });
  if (!type) return undefined;
  let end = address;
  // Code takes the address of a table of functions that happens to follow, and never that of a later slot.
  for (let step = slotsToMethod(code, end); step > 0; step = uses.get(end)?.addressTaken ? 0 : slotsToMethod(code, end))
    end += step * view.isa.pointerSize;
  return { address, size: end - address, ...type };
}

/** How many slots it takes from `slot` to get past a method; 0 if none comes. */
function slotsToMethod(code: CodeMap, slot: Rva): number {
  if (isMethod(code, slot)) return 1;
  const { view } = code;
  const word = view.isa.pointerSize;
  const isEmpty = (at: Rva) => view.image.memory.read(at, word) === 0 && !view.importAt(at);
  return isEmpty(slot) && isEmpty(slot + word) && isMethod(code, slot + DESTRUCTOR_SLOTS * word)
    ? DESTRUCTOR_SLOTS + 1
    : 0;
}

function isMethod(code: CodeMap, slot: Rva): boolean {
  const target = code.view.pointerAt(slot);
  if (target !== undefined) return code.has(code.codeAt(target).address, ENTRY);
  const imported = code.view.importAt(slot);
  // A class's record may follow, which starts with a pointer into one of the library's vtables.
  return imported !== undefined && imported.kind !== 'data' && !/^_ZT[VI]/.test(imported.name);
}

import type { Rva } from '../../../base/address.js';
import { decodeString, measureString, textLength } from '../../../base/read-string.js';
import type { ImageView } from '../../../dataflow/image-view.js';
import { relativeTexts } from '../../../dataflow/relative-table.js';
import { demangle } from '../../../load/demangle.js';
import { COVERED } from '../../code/code-map.js';
import { forEachDataPointer } from '../../code/code-pointers.js';
import type { Explorer } from '../../explore/explorer.js';
import type { Blocks, DataItem, ProgramFunction } from '../../program.js';
import type { UserFacts } from '../../user-facts.js';
import { aliasesOf, sharedSymbols } from '../aliases.js';
import type { DataUse, ReferenceTable } from '../references.js';
import { byAddress, type Draft, defaultName, draft, reachOf } from './draft.js';
import { jumpTables } from './jump-tables.js';
import { StatedLengths } from './strings/lengths.js';
import { looseStrings } from './strings/loose.js';
import { stringObjects } from './strings/objects.js';
import { usedStrings } from './strings/used.js';
import { vtables } from './vtables.js';

/** No byte is in more items than this, so their texts and extents take space in proportion to the file. */
const MAX_OVERLAP = 8;

/** The program's variables, strings, tables and literals, by address. */
export function findData(
  explorer: Explorer,
  { functions, blocks }: { readonly functions: readonly ProgramFunction[]; readonly blocks: Blocks },
  references: ReferenceTable,
  told: UserFacts['data'],
): DataItem[] {
  const { code } = explorer;
  const { view } = code;
  const starts = new Set(functions.map(({ address }) => address));
  const drafts = new Map<Rva, Draft>();
  const add = (draft: Draft) => {
    if (starts.has(draft.address)) return;
    const known = drafts.get(draft.address);
    if (!known) drafts.set(draft.address, draft);
    // A symbol without a size only names what is found there.
    else if (known.open && draft.kind === 'string') drafts.set(draft.address, { ...draft, symbol: known.symbol });
  };
  const closed = () => [...drafts.values()].filter(({ open }) => !open).sort(byAddress);
  for (const { address, size, name } of told) add(draft(address, size, 'variable', { name }));
  namedItems(view).forEach(add);
  for (const table of vtables(code, [...drafts.values()].sort(byAddress), references.dataUses)) {
    if (table.symbol === null) add(table);
    else drafts.set(table.address, table);
  }
  jumpTables(explorer, references.dataUses).forEach(add);
  stringObjects(view).forEach(add);
  for (const { address, size } of view.image.linkedRecords ?? []) add(draft(address, size, 'variable'));

  const uses = allUses(view, references, drafts.values());
  const knownReach = reachOf(closed());
  const addresses = Float64Array.from(uses.keys())
    .sort()
    .filter((address) => address >= knownReach(address));
  const strings = usedStrings(view, addresses, uses, new StatedLengths(view, blocks, uses));
  strings.forEach(add);
  const stringReach = reachOf(strings.filter(({ counted }) => counted));
  for (const address of addresses) {
    if (!drafts.has(address) && address >= stringReach(address)) add(usedItem(explorer, address, uses.get(address)!));
  }
  looseStrings(code, closed()).forEach(add);
  return finish(explorer, [...drafts.values()].sort(byAddress));
}

/** What code uses, what data points at, and what has a symbol but no size. */
function allUses(view: ImageView, references: ReferenceTable, named: Iterable<Draft>): Map<Rva, DataUse> {
  const uses = new Map(references.dataUses);
  const taken: DataUse = { size: 0, addressTaken: true, sites: [] };
  forEachDataPointer(view, (_, target) => {
    if (view.sectionAt(target)?.role !== 'data') return;
    const known = uses.get(target);
    if (known) uses.set(target, { ...known, addressTaken: known.addressTaken || startsText(view, target) });
    else if (view.image.relocatable || startsText(view, target)) uses.set(target, taken);
  });
  for (const { links } of view.image.linkedRecords ?? []) {
    for (const target of links.values())
      if (view.sectionAt(target)?.role === 'data' && !uses.has(target)) uses.set(target, taken);
  }
  for (const { address, open } of named) if (open && !uses.has(address)) uses.set(address, taken);
  const tables = Float64Array.from(uses.keys()).sort();
  tables.forEach((table, index) => {
    const section = references.dataUses.get(table)?.addressTaken ? view.sectionAt(table) : undefined;
    const size = section ? Math.min(tables[index + 1] ?? Infinity, section.address + section.size) - table : 0;
    for (const target of size > 0 ? relativeTexts(view, table, size) : []) {
      uses.set(target, { ...(uses.get(target) ?? taken), addressTaken: true });
    }
  });
  return uses;
}

function namedItems(view: ImageView): Draft[] {
  const { symbols, imports, memory } = view.image;
  const isData = (address: Rva) => view.sectionAt(address)?.role === 'data';
  const defined = symbols
    .filter(({ kind, address }) => (kind === 'data' ? memory.segmentAt(address) : kind === 'label' && isData(address)))
    .map(({ name: symbol, address, size }) => {
      const found = size > 2 && view.isConstant(address) ? measureString(memory.bytesAt(address, size)) : undefined;
      if (found?.size === size) return draft(address, size, 'string', { symbol, encoding: found.encoding });
      return draft(address, size, /^(_ZT[VC]|\?\?_7)/.test(symbol) ? 'vtable' : 'variable', {
        symbol,
        open: size === 0,
      });
    });
  const slots = imports
    .filter(({ slots: [first] }) => view.sectionAt(first!.address)?.role === 'slots')
    .map(({ name, slots: [first], kind }) =>
      draft(first!.address, view.isa.pointerSize, 'variable', { symbol: kind === 'function' ? null : name }),
    );
  return [...defined, ...slots];
}

function startsText({ image }: ImageView, address: Rva): boolean {
  const bytes = image.memory.bytesAt(address);
  return textLength(bytes.subarray(0, 1), 0) > 0 || measureString(bytes)?.encoding === 'printk';
}

function usedItem({ code }: Explorer, address: Rva, { size, addressTaken }: DataUse): Draft {
  const { view } = code;
  const isLiteral = !addressTaken && view.isConstant(address) && view.sectionAt(address)?.role !== 'slots';
  return draft(address, size, isLiteral ? 'literal' : 'variable', { open: addressTaken });
}

function finish({ code }: Explorer, drafts: readonly Draft[]): DataItem[] {
  const { view } = code;
  const { memory } = view.image;
  const sizes = drafts.map(({ address, size, open }, index) => {
    const segment = memory.segmentAt(address)!;
    const section = view.sectionAt(address);
    const next = Math.min(
      drafts[index + 1]?.address ?? Infinity,
      section ? section.address + section.size : address + 1,
    );
    const reach = open ? Math.max(size, code.find(address + 1, next, COVERED) - address) : size;
    return Math.max(1, Math.min(reach, segment.address + segment.size - address));
  });
  limitOverlap(drafts, sizes);
  const symbols = view.image.symbols.filter(({ kind }) => kind === 'data' || kind === 'label');
  const shared = sharedSymbols(symbols);
  const exported = new Set(symbols.filter((symbol) => symbol.exported).map(({ address }) => address));
  return drafts.map((item, index) => {
    const { address, symbol, kind, encoding } = item;
    const size = sizes[index]!;
    const name = symbol === null ? defaultName(kind, view.origin + address) : demangle(symbol);
    const isPlain = encoding !== null && encoding !== 'cfstring' && encoding !== 'nsstring';
    const text = isPlain ? decodeString(memory.bytesAt(address, size), encoding) : item.text;
    const found: DataItem = { address, size, name: item.name ?? name, symbol, kind, text, encoding };
    if (symbol === null) return found;
    return { ...found, ...aliasesOf(symbol, shared.get(address)), ...(exported.has(address) && { exported: true }) };
  });
}

/** Where too many items are open, the innermost ends at the start of the next. */
function limitOverlap(drafts: readonly Draft[], sizes: number[]): void {
  let open: number[] = [];
  drafts.forEach(({ address }, index) => {
    open = open.filter((other) => drafts[other]!.address + sizes[other]! > address);
    const cut = open.length >= MAX_OVERLAP ? open.pop() : undefined;
    if (cut !== undefined) sizes[cut] = address - drafts[cut]!.address;
    open.push(index);
  });
}

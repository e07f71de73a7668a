/** The tables in which Linux and its modules list the code that the kernel rewrites, or steps in for. */
import { type Rva, signedAddress } from '../../base/address.js';
import type { Image, PatchSite } from '../image.js';
import type { Warn } from '../malformed.js';

/** One version of a table's entries. Each begins with a pointer to the instruction that it is about. */
interface Layout {
  readonly size: number;
  /** Its pointers are whole addresses, and not 32-bit distances from themselves. */
  readonly absolute?: true;
  readonly read: (entry: Entry) => Site | undefined;
}

/** A `placeholder` is code that never runs. */
type Site = PatchSite | { readonly kind: 'placeholder'; readonly address: Rva; readonly size: number };

interface Entry {
  pointer(index: number): Rva;
  number(offset: number, size: number): number;
}

interface Table {
  readonly section: string;
  /** The kernel's linker script puts some tables inside another section, between these symbols. */
  readonly bounds?: readonly [string, string];
  readonly layouts: (wordSize: number) => readonly Layout[];
}

const BUGFLAG_WARNING = 1;
/** The replacement is a placeholder for the function that the original instruction calls through a pointer. */
const ALT_FLAG_DIRECT_CALL = 2;

const branch: Layout['read'] = (entry) => ({ kind: 'branch', address: entry.pointer(0), target: entry.pointer(1) });
const fault: Layout['read'] = (entry) => ({ kind: 'fault', address: entry.pointer(0), target: entry.pointer(1) });

const bug =
  (flags: number): Layout['read'] =>
  (entry) =>
    entry.number(flags, 2) & BUGFLAG_WARNING ? { kind: 'warning', address: entry.pointer(0) } : undefined;

const alternative =
  (lengths: number): Layout['read'] =>
  (entry) => ({
    kind: 'alternative',
    address: entry.pointer(0),
    size: entry.number(lengths, 1),
    replacement: entry.pointer(1),
    replacementSize: entry.number(lengths + 1, 1),
  });

const flaggedAlternative: Layout['read'] = (entry) =>
  entry.number(10, 2) & ALT_FLAG_DIRECT_CALL
    ? { kind: 'placeholder', address: entry.pointer(1), size: entry.number(13, 1) }
    : alternative(12)(entry);

const TABLES: readonly Table[] = [
  {
    section: '__jump_table',
    bounds: ['__start___jump_table', '__stop___jump_table'],
    layouts: (word) => [
      { size: 8 + word, read: branch },
      { size: 3 * word, absolute: true, read: branch },
    ],
  },
  {
    section: '__bug_table',
    layouts: (word) => [
      { size: 8, read: bug(4) },
      { size: 12, read: bug(10) },
      { size: 16, read: bug(14) },
      { size: 2 * word, absolute: true, read: bug(word) },
      { size: 3 * word, absolute: true, read: bug(2 * word + 2) },
    ],
  },
  {
    section: '__ex_table',
    bounds: ['__start___ex_table', '__stop___ex_table'],
    layouts: (word) => [
      { size: 12, read: fault },
      { size: 8, read: fault },
      { size: 2 * word, absolute: true, read: fault },
    ],
  },
  {
    section: '.altinstructions',
    layouts: () => [
      { size: 12, read: alternative(10) },
      { size: 13, read: alternative(10) },
      { size: 14, read: flaggedAlternative },
    ],
  },
  {
    section: '__patchable_function_entries',
    layouts: (word) => [
      { size: word, absolute: true, read: (entry) => ({ kind: 'entry', address: entry.pointer(0) }) },
    ],
  },
];

/** The addresses in these are places to patch. No code is called through them. */
const SITE_LISTS: ReadonlySet<string> = new Set([
  ...TABLES.map(({ section }) => section),
  ...['__mcount_loc', '__return_loc', '.parainstructions', '.smp_locks', '.static_call_sites', '.retpoline_sites'],
  ...['.return_sites', '.call_sites', '.ibt_endbr_seal', '.orc_unwind', '.orc_unwind_ip'],
]);

/** The kernel has function symbols for the no-ops before a function, and for the hash of its type there. */
const PADDING_PREFIX = '__pfx_';
const TYPE_PREFIX = '__cfi_';
const TRAMPOLINE = '__SCT__';
const TRAMPOLINE_KEY = '__SCK__';

/** Clang's `__cfi_check` and `__cfi_slowpath` are functions all the same. */
const isTypeHash = (name: string) => name.startsWith(TYPE_PREFIX) && !/^__cfi_(check|slowpath|init)/.test(name);

/** Adds to an image the sites that its tables list. */
export function withPatchSites(image: Image, wordSize: number, warn: Warn): Image {
  const sites = [...TABLES.flatMap((table) => readTable(image, table, wordSize, warn)), ...trampolines(image)];
  const lists = image.sections.filter(({ name }) => SITE_LISTS.has(name));
  if (lists.length === 0 && sites.length === 0) return image;
  const unrun = [
    ...(image.dataInCode ?? []),
    ...sites.filter((site) => site.kind === 'placeholder'),
    ...image.symbols.filter(({ name, kind, size }) => kind === 'function' && size > 0 && isTypeHash(name)),
  ];
  const isListed = (site: Rva) => lists.some(({ address, size }) => site >= address && site < address + size);
  return {
    ...image,
    patchSites: sites.filter((site) => site.kind !== 'placeholder'),
    symbols: image.symbols.filter(({ name }) => !name.startsWith(PADDING_PREFIX) && !isTypeHash(name)),
    dataInCode: unrun.map(({ address, size }) => ({ address, size })).sort((a, b) => a.address - b.address),
    sections: image.sections.map((section) => (lists.includes(section) ? { ...section, role: 'metadata' } : section)),
    pointers: new Map([...image.pointers].filter(([site]) => !isListed(site))),
  };
}

/** No field tells the version, so the layout is the first by which every entry speaks of code. */
function readTable(image: Image, table: Table, wordSize: number, warn: Warn): Site[] {
  const isCode = (address: Rva) => image.memory.segmentAt(address)?.executable === true;
  const fits = (site: Site | undefined) => !site || !('target' in site) || isCode(site.target);
  return placesOf(image, table).flatMap(({ address, size }) => {
    for (const layout of table.layouts(wordSize)) {
      if (size % layout.size !== 0 || image.memory.bytesAt(address, size).length < size) continue;
      const entries = Array.from({ length: size / layout.size }, (_, index) =>
        entryAt(image, address + index * layout.size, layout.absolute ? wordSize : undefined),
      );
      // A linker leaves 0 in the entry of a function that it dropped.
      const live = entries.filter((entry) => !layout.absolute || entry.number(0, wordSize) !== 0);
      const sites = live.map(layout.read);
      if (live.every((entry) => isCode(entry.pointer(0))) && sites.every(fits))
        return sites.flatMap((site) => site ?? []);
    }
    warn(`left out ${table.section}, whose layout is not known; the code that it lists may lack edges`);
    return [];
  });
}

function placesOf({ sections, symbols }: Image, { section, bounds }: Table): { address: Rva; size: number }[] {
  const own = sections.filter(({ name }) => name === section);
  // Only a kernel is searched for the symbols, since programs have very many.
  if (own.length > 0 || !bounds || !sections.some(({ name }) => name === '.init.text')) return own;
  const [start, end] = bounds.map((bound) => symbols.find(({ name }) => name === bound)?.address);
  return start === undefined || end === undefined || end < start ? [] : [{ address: start, size: end - start }];
}

function entryAt({ memory, base }: Image, address: Rva, absoluteSize: number | undefined): Entry {
  const number = (offset: number, size: number) => memory.read(address + offset, size) ?? 0;
  const pointer = (index: number) =>
    absoluteSize
      ? number(index * absoluteSize, absoluteSize) - signedAddress(base)
      : address + 4 * index + (number(4 * index, 4) | 0);
  return { number, pointer };
}

/** A static call goes through a trampoline, which the kernel points at the function that its key holds. */
function trampolines({ symbols, sections }: Image): PatchSite[] {
  if (!sections.some(({ name }) => name === '.static_call.text' || name === '.static_call_sites')) return [];
  const keys = new Map(
    symbols.filter(({ name }) => name.startsWith(TRAMPOLINE_KEY)).map((key) => [key.name, key.address]),
  );
  return symbols.flatMap(({ name, address }) => {
    const pointer = name.startsWith(TRAMPOLINE) ? keys.get(TRAMPOLINE_KEY + name.slice(TRAMPOLINE.length)) : undefined;
    return pointer === undefined ? [] : { kind: 'trampoline', address, pointer };
  });
}

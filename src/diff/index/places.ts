import type { Rva } from '../../base/address.js';
import { decodeString, type TextEncoding, unterminatedSize } from '../../base/read-string.js';
import { floorIndex } from '../../base/search.js';
import type { ImageView } from '../../dataflow/image-view.js';
import { DISTANCE_SIZE, relativeTexts } from '../../dataflow/relative-table.js';
import { splitCodePointer } from '../../load/code-pointer.js';
import type { DataItem, Program } from '../../partition/program.js';
import { KeyHolders, keyOf, textKey } from '../keys.js';
import { ThreadLocals } from './thread-locals.js';

/** Items lie within others, as a field does in a structure, but hardly more of them in a row than this. */
const MAX_NESTED_ITEMS = 8;
/** Enough of a constant to tell it from others. */
const FINGERPRINT_BYTES = 64;
/** Compilers number their own symbols, and local ones, afresh in every build. */
const NUMBERED_SYMBOL = /^\.L|^L?_?\.str|\.\d+$/;

/** A word that holds an address, whole or as a distance. */
interface Link {
  readonly target: Rva;
  readonly size: number;
}

/** Says what is at an address, in terms that do not depend on where things were put. */
export class Places {
  readonly threadLocals: ThreadLocals;
  /** The words that are distances to something, which no relocation marks: site to target. */
  readonly relativeLinks: ReadonlyMap<Rva, Rva>;
  private readonly functions: ReadonlyMap<Rva, number>;
  private readonly records: ReadonlySet<Rva>;
  private readonly dataStarts: Uint32Array;
  private readonly fingerprints = new Map<number, number>();

  constructor(
    readonly view: ImageView,
    private readonly program: Program,
  ) {
    this.functions = new Map(program.functions.map(({ address }, index) => [address, index]));
    this.dataStarts = Uint32Array.from(program.data, ({ address }) => address);
    this.records = new Set(view.image.linkedRecords?.map(({ address }) => address));
    this.threadLocals = new ThreadLocals(view.image);
    this.relativeLinks = relativeLinks(view, program.data);
  }

  /** The index of the function that a pointer enters. */
  functionAt(pointer: Rva): number | undefined {
    return this.functions.get(splitCodePointer(this.view.image.arch, pointer).address);
  }

  itemAt(address: Rva): DataItem | undefined {
    if (this.threadLocals.has(address)) return this.threadLocals.itemAt(address);
    const last = floorIndex(this.dataStarts, address);
    for (let index = last; index >= 0 && index > last - MAX_NESTED_ITEMS; index--) {
      const item = this.program.data[index]!;
      if (address < item.address + item.size) return item;
    }
    return undefined;
  }

  /** From `address` to the end of its item. */
  bytesLeft(address: Rva): number {
    const item = this.itemAt(address);
    return item ? item.address + item.size - address : 0;
  }

  textAt(address: Rva): string | undefined {
    const item = this.itemAt(address);
    if (item?.kind !== 'string') return undefined;
    if (item.address === address) return item.text!;
    const encoding = plainEncoding(item);
    return encoding && decodeString(this.bytesOf(address), encoding === 'printk' ? 'utf-8' : encoding);
  }

  /** The bytes from `address` to the end of its string, with and without any terminator. */
  stringAt(address: Rva): { size: number; unterminated: number } | undefined {
    const item = this.itemAt(address);
    if (item?.kind !== 'string') return undefined;
    const [size, encoding] = [this.bytesLeft(address), plainEncoding(item)];
    return { size, unterminated: encoding ? unterminatedSize(this.bytesOf(address), encoding) : size };
  }

  private bytesOf(address: Rva): Uint8Array {
    return this.view.image.memory.bytesAt(address, this.bytesLeft(address));
  }

  /** The name of the section whose end, rounded up to a pointer's size, is `address`. */
  sectionEndingAt(address: Rva): string | undefined {
    const { pointerSize } = this.view.isa;
    if (address % pointerSize !== 0) return undefined;
    const section = this.view.sectionAt(address - pointerSize);
    return section && section.address + section.size <= address ? section.name : undefined;
  }

  /** The import whose address the loader puts at `address`. */
  importAt(address: Rva): string | undefined {
    return this.view.importAt(this.inFile(address) ?? -1)?.name;
  }

  /** A symbol and an offset, if another build would use the same. */
  nameAt(address: Rva): string | undefined {
    const imported = this.threadLocals.slotAt(address)?.variable;
    if (typeof imported === 'string') return `${imported}+0`;
    const item = this.itemAt(address);
    if (!item?.symbol || NUMBERED_SYMBOL.test(item.symbol)) return undefined;
    return `${item.symbol}+${address - item.address}`;
  }

  /** The address of each data item that is the only one with its lasting name. */
  namedItems(): KeyHolders<string> {
    const holders = new KeyHolders<string>();
    for (const { address, symbol } of [...this.program.data, ...this.threadLocals.items]) {
      const isLasting = symbol !== null && !NUMBERED_SYMBOL.test(symbol);
      if (isLasting && !this.threadLocals.isBookkeeping(address)) holders.add(symbol, address);
    }
    return holders;
  }

  /** What matters about the data here is its value, not which variable it is. */
  holdsConstant(address: Rva): boolean {
    const [role, item] = [this.view.sectionAt(address)?.role, this.itemAt(address)];
    if (!item || (role !== 'data' && role !== 'code' && !this.records.has(item.address))) return false;
    return this.view.isConstant(address) || (item.kind === 'string' && !plainEncoding(item));
  }

  /** A key that the same string or constant is likely to have in another build; 0 for a variable. */
  fingerprint(address: Rva, accessed: number): number {
    const size = Math.min(accessed, FINGERPRINT_BYTES);
    const request = address * (FINGERPRINT_BYTES + 1) + size;
    let key = this.fingerprints.get(request);
    if (key === undefined) {
      const text = size > 0 ? undefined : this.textAt(address);
      key = text === undefined ? this.valueKey(address, size) : textKey(text);
      this.fingerprints.set(request, key);
    }
    return key;
  }

  private valueKey(address: Rva, accessed: number): number {
    if (!this.holdsConstant(address)) return 0;
    const parts: number[] = [];
    const end = address + (accessed || Math.min(this.bytesLeft(address), FINGERPRINT_BYTES));
    for (let at = address; at < end; ) {
      const link = this.linkAt(at);
      parts.push(link ? textKey(this.textAt(link.target) ?? '') : this.byteAt(at));
      at += link?.size ?? 1;
    }
    // How many zeros follow a constant depends on the alignment of what comes next.
    while (parts.at(-1) === 0) parts.pop();
    return keyOf(parts);
  }

  /** A word that no relocation vouches for must be aligned. */
  pointerAt(address: Rva): Rva | undefined {
    const site = this.inFile(address);
    if (site === undefined) return undefined;
    return site % this.view.isa.pointerSize === 0 ? this.view.pointerAt(site) : this.view.image.pointers.get(site);
  }

  linkAt(site: Rva): Link | undefined {
    const pointer = this.pointerAt(site);
    if (pointer !== undefined) return { target: pointer, size: this.view.isa.pointerSize };
    const target = site % DISTANCE_SIZE === 0 ? this.relativeLinks.get(site) : undefined;
    return target === undefined ? undefined : { target, size: DISTANCE_SIZE };
  }

  byteAt(address: Rva): number {
    return this.view.image.memory.read(this.inFile(address) ?? -1, 1) ?? 0;
  }

  /** No number, pointer or import is there. */
  isZero(address: Rva): boolean {
    return this.byteAt(address) === 0 && this.importAt(address) === undefined && this.pointerAt(address) === undefined;
  }

  /** What the file holds from here on; the loader fills the rest with zeros. */
  storedBytes(address: Rva): number {
    const { view, threadLocals } = this;
    if (threadLocals.has(address)) return Math.max(0, threadLocals.base + threadLocals.storage!.initialised - address);
    return view.sectionAt(address)?.fileOffset === null ? 0 : view.image.memory.bytesAt(address).length;
  }

  /** Where the image has the byte; undefined for a thread-local one that starts as zero. */
  inFile(address: Rva): Rva | undefined {
    return this.threadLocals.has(address) ? this.threadLocals.inTemplate(address) : address;
  }
}

function relativeLinks(view: ImageView, items: readonly DataItem[]): Map<Rva, Rva> {
  const links = new Map((view.image.linkedRecords ?? []).flatMap((record) => [...record.links]));
  for (const { kind, address, size } of items) {
    const targets = kind === 'variable' ? relativeTexts(view, address, size) : [];
    for (const [index, target] of targets.entries()) links.set(address + index * DISTANCE_SIZE, target);
  }
  return links;
}

/** Undefined for an object that points at its text. A run of format 1 does not say, and has mostly UTF-8. */
function plainEncoding({ encoding }: DataItem): TextEncoding | undefined {
  return encoding === 'cfstring' || encoding === 'nsstring' ? undefined : (encoding ?? 'utf-8');
}

import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import { microsoftVtableAt } from '../../dataflow/microsoft-rtti.js';
import { forEachDataPointer } from '../../partition/code/code-pointers.js';
import type { Program } from '../../partition/program.js';
import { type Code, TARGET } from './code.js';
import type { Places } from './places.js';

/** The bytes that whoever has an address may use. Both sizes count from that address. */
export interface Span {
  /** Its item, as far as the analysis can tell. */
  readonly own: number;
  /** Up to the next address that something else takes. No guess at an item's kind or size goes into this. */
  readonly whole: number;
}

/** Divides a run's data among the addresses that code and pointers take. */
export class Spans {
  private readonly taken = new Set<Rva>();
  /** The addresses that are taken, and the edges of everything that has a stated size. */
  private readonly stops: Float64Array;
  /** Where instructions read or write at a fixed address, with the furthest end of those up to each. */
  private readonly accessStarts: Float64Array;
  private readonly accessEnds: Float64Array;
  private readonly accessSizes = new Map<Rva, number>();
  /** The sizes that the file states, by address. */
  private readonly sizes = new Map<Rva, number>();

  constructor(
    private readonly program: Program,
    code: Code,
    private readonly places: Places,
  ) {
    const { view, threadLocals } = places;
    const { kind, value, size } = code.targets;
    value.forEach((address, row) => {
      if (kind[row] !== TARGET.data) return;
      if (size[row] === 0) this.taken.add(address);
      else this.accessSizes.set(address, Math.max(size[row]!, this.accessSizes.get(address) ?? 0));
    });
    forEachDataPointer(view, (_, target) => this.taken.add(target));
    for (const target of places.relativeLinks.values()) this.taken.add(target);
    const { symbols, sections, linkedRecords = [] } = view.image;
    const isAmongCode = (address: Rva) => view.sectionAt(address)?.role === 'code';
    const sized: { address: Rva; size: number }[] = [
      ...symbols.filter(({ kind, size }) => kind === 'data' && size > 0),
      ...threadLocals.items,
      ...linkedRecords,
      ...program.data.filter(({ kind, encoding }) => kind === 'jump_table' || /^(cf|ns)string$/.test(encoding ?? '')),
    ];
    for (const address of this.taken) {
      const size = this.headerSize(address);
      if (size > 0) sized.push({ address: address - size, size });
    }
    for (const { address, size } of sized) if (!this.sizes.has(address)) this.sizes.set(address, size);
    const stops = [...this.taken, threadLocals.base, threadLocals.end];
    for (const { address, size } of [...sized, ...sections]) stops.push(address, address + size);
    for (const { address, kind, symbol } of program.data) {
      if (symbol !== null || (kind === 'literal' && isAmongCode(address))) stops.push(address);
    }
    this.stops = Float64Array.from(stops).sort();
    this.accessStarts = Float64Array.from(this.accessSizes.keys()).sort();
    let reach = 0;
    this.accessEnds = this.accessStarts.map((address) => {
      reach = Math.max(reach, address + this.accessSizes.get(address)!);
      return reach;
    });
  }

  at(address: Rva): Span {
    const item = this.places.itemAt(address);
    const stated = item && this.sizes.get(item.address);
    const left = item ? item.address + item.size - address : 0;
    if (stated !== undefined && stated === item?.size) return { own: left, whole: left };
    const accessed = this.accessSizes.get(address) ?? 0;
    if (accessed > 0 && !this.taken.has(address) && !item?.symbol) return { own: accessed, whole: accessed };
    // Other strings may start within a string, and share its tail.
    const isText = item?.kind === 'string';
    const whole = Math.max(0, this.stopAfter(isText ? address + left - 1 : address) - address);
    return { own: isText ? left : Math.min(Math.max(left, accessed), whole), whole };
  }

  /** A vtable's address is that of its methods. What comes before, a pointer to its type, is no part of a neighbour. */
  headerSize(address: Rva): number {
    const { places } = this;
    const { pointerSize } = places.view.isa;
    const type = places.pointerAt(address - pointerSize);
    if (type === undefined || places.view.sectionAt(type)?.role !== 'data' || places.stringAt(type)) return 0;
    const isMethod = places.functionAt(places.pointerAt(address) ?? -1) !== undefined || places.importAt(address);
    if (!isMethod || places.itemAt(address)?.symbol) return 0;
    // The Itanium ABI has an offset before that.
    const isItanium = places.itemAt(address)?.kind === 'vtable' && !microsoftVtableAt(places.view, address);
    return isItanium ? 2 * pointerSize : pointerSize;
  }

  /** The file says how large the item here is, so it is no piece of another. */
  isSized(address: Rva): boolean {
    return this.sizes.has(address);
  }

  /** An instruction reads or writes this byte at its fixed address, so it is compared for that one. */
  isAccessed(address: Rva): boolean {
    return address < (this.accessEnds[floorIndex(this.accessStarts, address)] ?? 0);
  }

  /** At least `least` and at most `most`, without the bytes at the end that are zero or accessed at their own address. */
  usedSize(address: Rva, least: number, most: number): number {
    let size = most;
    while (size > least && (this.places.isZero(address + size - 1) || this.isAccessed(address + size - 1))) size--;
    return Math.max(least, size);
  }

  private stopAfter(address: Rva): Rva {
    const { view, threadLocals } = this.places;
    const section = view.sectionAt(address);
    if (!section && !threadLocals.has(address)) return address;
    const stop = this.stops[floorIndex(this.stops, address) + 1]!;
    const blocks = this.program.blocks.address;
    return section?.role === 'code' ? Math.min(stop, blocks[floorIndex(blocks, address) + 1] ?? stop) : stop;
  }
}

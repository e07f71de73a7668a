import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { Image, ThreadSlot, ThreadStorage } from '../../load/image.js';
import type { DataItem } from '../../partition/program.js';

const PAGE_SIZE = 0x1000;
const ADDRESS_SPACE = 2 ** 32;

/** Gives thread-local variables addresses beyond the image, so that they are matched as other variables are. */
export class ThreadLocals {
  /** Undefined if the image has none, or leaves no room. */
  readonly storage: ThreadStorage | undefined;
  /** Where the block starts. */
  readonly base: Rva;
  /** The variables that have symbols, by address. */
  readonly items: readonly DataItem[];
  private readonly starts: readonly Rva[];

  constructor({ memory, threadStorage }: Image) {
    const last = memory.segments.at(-1);
    this.base = (Math.ceil((last ? last.address + last.size : 0) / PAGE_SIZE) + 1) * PAGE_SIZE;
    const fits = threadStorage && threadStorage.size >= 0 && this.base + threadStorage.size < ADDRESS_SPACE;
    this.storage = fits ? threadStorage : undefined;
    const symbols = this.storage?.symbols.filter(({ offset, size }) => offset + size <= threadStorage!.size) ?? [];
    this.items = symbols
      .map(({ name, offset, size }) => variable(this.base + offset, size, name, name))
      .sort((a, b) => a.address - b.address);
    this.starts = this.items.map(({ address }) => address);
  }

  get end(): Rva {
    return this.base + (this.storage?.size ?? 0);
  }

  has(address: Rva): boolean {
    return address >= this.base && address < this.end;
  }

  /** Where the file has the first value of a variable's byte; undefined if that is zero. */
  inTemplate(address: Rva): Rva | undefined {
    const offset = address - this.base;
    return offset < this.storage!.initialised ? this.storage!.template + offset : undefined;
  }

  /** The image's own bytes for its thread-local variables, which are compared through these addresses instead. */
  isBookkeeping(address: Rva): boolean {
    if (!this.storage) return false;
    const { template, initialised, slots } = this.storage;
    return slots.has(address) || (address >= template && address < template + initialised);
  }

  slotAt(address: Rva): ThreadSlot | undefined {
    return this.storage?.slots.get(address);
  }

  /** The variable of this image that a linker's slot stands for. */
  behind(slot: Rva): Rva | undefined {
    const offset = this.slotAt(slot)?.variable;
    return typeof offset === 'number' && this.has(this.base + offset) ? this.base + offset : undefined;
  }

  itemAt(address: Rva): DataItem {
    const item = this.items[floorIndex(this.starts, address)];
    if (item && address < item.address + item.size) return item;
    return variable(address, 1, `tls_${(address - this.base).toString(16)}`, null);
  }
}

function variable(address: Rva, size: number, name: string, symbol: string | null): DataItem {
  return { address, size, name, symbol, kind: 'variable', text: null, encoding: null };
}

import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { Unit } from '../model.js';
import type { Layout } from '../paths/range.js';
import { PointerAnalysis } from './aliases.js';
import { knownWritesOf } from './known-writes.js';
import { Objects } from './objects.js';

/** A structure without a symbol is taken to be no larger, in bytes and in addresses that code takes inside it. */
const STRUCTURE = { size: 4096, addresses: 48, constantAddresses: 4 };
/** How many of the functions that take an address are asked whether it lies inside an object. */
const WITNESSES = 2;

export interface InitialPointer {
  readonly slot: Rva;
  readonly target: Rva;
}

/** The data of one binary: its objects, the pointers that it starts with, and the functions that use it. */
export class Globals implements Layout {
  readonly pointerSize: number;
  readonly analysis: PointerAnalysis;
  private readonly startsObject = new Map<number, boolean>();
  private readonly named = new Map<Rva, { readonly address: Rva; readonly size: number } | undefined>();
  private readonly users = new Map<string, readonly Rva[]>();
  private indexes: ReturnType<typeof indexesOf> | undefined;

  constructor(readonly unit: Unit) {
    this.pointerSize = unit.lifter.view.isa.pointerSize;
    this.analysis = new PointerAnalysis(
      unit.lifter,
      {
        pointerBits: 8 * this.pointerSize,
        holdsData: (address) => this.holdsData(address),
      },
      (address) => this.constantAt(address),
    );
  }

  holdsData(address: Rva): boolean {
    const { view, source } = this.unit.lifter;
    return (
      !view.isConstant(address) || (source.dataAt(address)?.kind !== 'string' && this.functionAt(address) === undefined)
    );
  }

  /** As `startOf`, without asking the code whether an address lies inside an object. */
  nearestStart(address: Rva): Rva {
    const { starts } = this.index;
    return this.namedAt(address)?.address ?? starts[floorIndex(starts, address)] ?? address;
  }

  readonly constantAt = (address: Rva): Uint8Array | undefined => {
    const { view } = this.unit.lifter;
    return view.isConstant(address) ? view.image.memory.bytesAt(address) : undefined;
  };

  /** The function that a pointer leads to. On ARM its low bit only selects Thumb. */
  functionAt(pointer: Rva): Rva | undefined {
    const { view, source } = this.unit.lifter;
    return source.functionAt(view.image.arch === 'arm' ? pointer - (pointer % 2) : pointer)?.address;
  }

  startOf(address: Rva): Rva {
    const named = this.namedAt(address);
    if (named) return named.address;
    const { starts } = this.index;
    let at = floorIndex(starts, address);
    while (at > 0 && !this.isStart(at)) at--;
    return starts[at] ?? address;
  }

  endOf(address: Rva): Rva {
    const named = this.namedAt(address);
    if (named) return named.address + named.size;
    const { starts } = this.index;
    let at = floorIndex(starts, address) + 1;
    while (at < starts.length && !this.isStart(at)) at++;
    return starts[at] ?? address + STRUCTURE.size;
  }

  reachOf(address: Rva): Rva {
    if (this.namedAt(address)) return this.endOf(address);
    const { starts } = this.index;
    const at = floorIndex(starts, address);
    const far = Math.min(
      starts[at + (this.constantAt(address) ? STRUCTURE.constantAddresses : STRUCTURE.addresses)] ?? Infinity,
      address + STRUCTURE.size,
    );
    return Math.max(far, starts[at + 1] ?? far);
  }

  /** The functions that use bytes in [start, end), or take the address of their object. */
  usersOf(start: Rva, end: Rva): Rva[] {
    const first = this.startOf(start);
    return [
      ...this.referrers(this.namedAt(start) ? first : start, end),
      ...this.takersFrom(first, this.endOf(start) - 1),
      ...this.foldersOf(first, start + 1),
    ];
  }

  /** The functions that read a constant pointer into [start, end). Their forms have the address in its place. */
  foldersOf(start: Rva, end: Rva): Rva[] {
    return this.pointersTo(start, end)
      .filter(({ slot }) => this.constantAt(slot))
      .flatMap(({ slot }) => this.referrers(this.nearestStart(slot), slot + 1));
  }

  /** Those that take an address before their object, which may be that of a structure around it. */
  neighboursOf(start: Rva): Rva[] {
    const { starts } = this.index;
    const last = floorIndex(starts, this.startOf(start) - 1);
    let first = last + 1;
    while (first > 0 && this.reachOf(starts[first - 1]!) > start) first--;
    return first > last ? [] : this.takersFrom(starts[first]!, starts[last]!).reverse();
  }

  /** A library may write a variable that the loader has moved into this binary, as `getopt` does `optarg`. */
  isShared(address: Rva): boolean {
    return this.unit.lifter.view.image.copiedVariables?.includes(address) ?? false;
  }

  pointersIn(start: Rva, end: Rva): InitialPointer[] {
    const { bySlot, slots } = this.index;
    return bySlot.slice(floorIndex(slots, start - this.pointerSize) + 1, floorIndex(slots, end - 1) + 1);
  }

  pointersTo(start: Rva, end: Rva): InitialPointer[] {
    const { byTarget, targets } = this.index;
    return byTarget.slice(floorIndex(targets, start - 1) + 1, floorIndex(targets, end - 1) + 1);
  }

  private takersFrom(first: Rva, last: Rva): Rva[] {
    const { starts } = this.index;
    const taken = starts.subarray(floorIndex(starts, first - 1) + 1, floorIndex(starts, last) + 1);
    return [...taken].flatMap((address) => this.referrers(address, address + 1));
  }

  private referrers(start: Rva, end: Rva): readonly Rva[] {
    const key = `${start} ${end}`;
    if (!this.users.has(key)) this.users.set(key, this.unit.referrers(start, end));
    return this.users.get(key)!;
  }

  private get index() {
    this.indexes ??= indexesOf(this.unit);
    return this.indexes;
  }

  private namedAt(address: Rva) {
    if (!this.named.has(address)) {
      const item = this.unit.lifter.source.dataAt(address);
      this.named.set(address, item?.symbol && item.size > this.pointerSize ? item : undefined);
    }
    return this.named.get(address);
  }

  private isStart(at: number): boolean {
    let found = this.startsObject.get(at);
    if (found === undefined) {
      found = at === 0 || !this.continues(this.index.starts[at - 1]!, this.index.starts[at]!);
      this.startsObject.set(at, found);
    }
    return found;
  }

  private continues(earlier: Rva, later: Rva): boolean {
    const { lifter } = this.unit;
    const { view } = lifter;
    if (!this.holdsData(later) || view.sectionAt(earlier) !== view.sectionAt(later)) return false;
    if (this.namedAt(earlier) || this.namedAt(later)) return false;
    const first = view.image.memory.bytesAt(earlier, later - earlier);
    if (
      !view.isConstant(later) &&
      first.length === later - earlier &&
      first.every((byte) => byte >= 0x20 && byte < 0x7f)
    )
      return true;
    const takers = this.referrers(earlier, later);
    const both = this.referrers(later, later + 1).filter((user) => takers.includes(user));
    return both.slice(0, WITNESSES).some((user) => {
      const form = lifter.form(user);
      const pointers = form && this.analysis.pointersOf(form, 0);
      return (
        pointers && new Objects(pointers, knownWritesOf(pointers, this.constantAt), []).joins('global', earlier, later)
      );
    });
  }
}

function indexesOf(unit: Unit) {
  const { view } = unit.lifter;
  const { image, isa } = view;
  const sections = image.sections.filter(({ role }) => role === 'data');
  const bySlot: InitialPointer[] = [];
  if (image.relocatable) {
    for (const [slot, target] of image.pointers)
      if (view.sectionAt(slot)?.role === 'data') bySlot.push({ slot, target });
    bySlot.sort((a, b) => a.slot - b.slot);
  } else {
    for (const { address, size, fileOffset } of sections) {
      const end = fileOffset === null ? address : address + size;
      for (let slot = address; slot < end; slot += isa.pointerSize) {
        const target = view.pointerAt(slot);
        if (target !== undefined) bySlot.push({ slot, target });
      }
    }
  }
  const byTarget = bySlot.toSorted((a, b) => a.target - b.target);
  const targets = Float64Array.from(byTarget, ({ target }) => target);
  const edges = sections.flatMap(({ address, size }) => [address, address + size]);
  const starts = Float64Array.from(new Set([...unit.takenAddresses(), ...targets, ...edges])).sort();
  return { bySlot, slots: Float64Array.from(bySlot, ({ slot }) => slot), byTarget, targets, starts };
}

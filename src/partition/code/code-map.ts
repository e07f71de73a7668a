import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { ImageView } from '../../dataflow/image-view.js';
import { type Mode, THUMB } from '../../isa/isa.js';
import type { Section, UnwindRange } from '../../load/image.js';
import { PointerTargets } from './code-pointers.js';
import { isFillerWord } from './filler-words.js';
import { coverPatchableEntries, findPatchableEntries, type PatchableEntry } from './patchable-entries.js';
import { Patches } from './patches.js';
import { compact, NO_ADDRESSES } from './routine.js';

/** Some function's block holds this byte. */
export const COVERED = 1;
/** An instruction was decoded here. */
export const INSTRUCTION = 2;
/** A function starts here. */
export const ENTRY = 4;
/** An unwind range ends here. */
export const BOUNDARY = 8;
/** A literal, a table or a variable lies here, among the code. */
export const DATA = 16;
/** A block of some function starts, or once started, here. */
export const LEADER = 32;
/** No block runs on over this address, because the system may step in here. */
export const CUT = 64;

/** What optimising compilers align functions to. */
export const FUNCTION_ALIGNMENT = 16;

/** `reaches` holds the furthest end of the handlers up to each, since they may overlap. */
function indexHandlers(range: UnwindRange) {
  let reach = 0;
  const reaches = range.handlers.map(({ end }) => {
    reach = Math.max(reach, end);
    return reach;
  });
  return { range, starts: range.handlers.map(({ start }) => start), reaches };
}

/** What is known about each executable byte. */
export class CodeMap {
  /** The initialised parts of the sections that hold code. */
  readonly areas: readonly { readonly start: Rva; readonly end: Rva; readonly role: Section['role'] }[];
  /** Unwind ranges that each describe one function or one part of one. */
  readonly ranges: readonly UnwindRange[];
  private readonly rangeStarts: Float64Array;
  private readonly withHandlers: readonly UnwindRange[];
  private readonly handlerRangeStarts: Float64Array;
  /** Of the range that was asked about last. */
  private handlerIndex: ReturnType<typeof indexHandlers> | undefined;
  /** For each address from `low` up. Tracing works on it directly, being the hottest loop of all. */
  readonly flags: Uint8Array;
  readonly low: Rva;
  readonly patches: Patches;
  readonly pointedAt: PointerTargets;
  readonly patchableEntries: readonly PatchableEntry[];

  constructor(
    readonly view: ImageView,
    useUnwind: boolean,
  ) {
    const { sections, memory, unwind } = view.image;
    const executable = memory.segments.filter((segment) => segment.executable && segment.bytes.length > 0);
    this.low = compact(executable[0]?.address ?? 0);
    const last = executable.at(-1);
    this.flags = new Uint8Array(last ? last.address + last.bytes.length - this.low + 1 : 0);
    this.areas = sections
      .filter(({ role, address }) => (role === 'code' || role === 'stubs') && this.isExecutable(address))
      .map(({ address, size, role }) => ({
        start: address,
        end: address + memory.bytesAt(address, size).length,
        role,
      }));
    this.patches = new Patches(view);
    for (const address of this.patches.cuts) this.set(address, CUT);
    this.pointedAt = new PointerTargets(this);
    this.patchableEntries = findPatchableEntries(view, this.pointedAt);
    const usable = coverPatchableEntries(unwind, this.patchableEntries).filter(
      ({ start, end }) => useUnwind && end > start && this.isCode(start) && !this.isStub(start),
    );
    const exact = usable.filter((range) => !range.merged);
    this.ranges = useUnwind && view.image.listsAllFunctions ? this.rangesBetweenEntries() : exact;
    this.rangeStarts = Float64Array.from(this.ranges, (range) => range.start);
    this.withHandlers = usable.filter((range) => range.handlers.length > 0);
    this.handlerRangeStarts = Float64Array.from(this.withHandlers, (range) => range.start);
    for (const { end } of [...this.ranges, ...this.areas]) this.set(end, BOUNDARY);
  }

  private rangesBetweenEntries(): UnwindRange[] {
    const listed = this.view.image.entries.filter(({ reason, address }) => reason === 'table' && this.isCode(address));
    const starts = [...new Set(listed.map(({ address }) => address))].sort((a, b) => a - b);
    return starts.map((start, index) => {
      const section = this.view.sectionAt(start)!;
      return {
        start,
        end: Math.min(starts[index + 1] ?? Infinity, section.address + section.size),
        fragment: false,
        handlers: [],
      };
    });
  }

  has(address: Rva, flags: number): boolean {
    const index = address - this.low;
    return index >= 0 && index < this.flags.length && (this.flags[index]! & flags) !== 0;
  }

  set(address: Rva, flags: number): void {
    const index = address - this.low;
    if (index >= 0 && index < this.flags.length) this.flags[index]! |= flags;
  }

  setRange(start: Rva, end: Rva, flags: number): void {
    const stop = Math.min(end - this.low, this.flags.length);
    for (let index = Math.max(0, start - this.low); index < stop; index++) this.flags[index]! |= flags;
  }

  clearRange(start: Rva, end: Rva, flags: number): void {
    const stop = Math.min(end - this.low, this.flags.length);
    for (let index = Math.max(0, start - this.low); index < stop; index++) this.flags[index]! &= ~flags;
  }

  /** The first address in [start, end) with one of `flags`, else `end`. */
  find(start: Rva, end: Rva, flags: number): Rva {
    const stop = Math.min(end - this.low, this.flags.length);
    for (let index = Math.max(0, start - this.low); index < stop; index++) {
      if (this.flags[index]! & flags) return index + this.low;
    }
    return end;
  }

  /** The first address in [start, end) with none of `flags`, else `end`. */
  findWithout(start: Rva, end: Rva, flags: number): Rva {
    let address = start;
    while (address < end && this.has(address, flags)) address++;
    return address;
  }

  isExecutable(address: Rva): boolean {
    const segment = this.view.image.memory.segmentAt(address);
    return segment?.executable === true && address < segment.address + segment.bytes.length;
  }

  isCode(address: Rva): boolean {
    const role = this.view.sectionAt(address)?.role;
    return (role === 'code' || role === 'stubs') && this.isExecutable(address);
  }

  isStub(address: Rva): boolean {
    return this.view.sectionAt(address)?.role === 'stubs';
  }

  rangeAt(address: Rva): UnwindRange | undefined {
    const index = floorIndex(this.rangeStarts, address);
    const range = index < 0 ? undefined : this.ranges[index]!;
    return range && address < range.end ? range : undefined;
  }

  /** Where an exception thrown by the instruction at `site` can continue. */
  landingPadsOf(site: Rva): readonly Rva[] {
    const index = floorIndex(this.handlerRangeStarts, site);
    if (index < 0 || site >= this.withHandlers[index]!.end) return NO_ADDRESSES;
    const range = this.withHandlers[index]!;
    if (this.handlerIndex?.range !== range) this.handlerIndex = indexHandlers(range);
    const { starts, reaches } = this.handlerIndex;
    const pads: Rva[] = [];
    for (let at = floorIndex(starts, site); at >= 0 && reaches[at]! > site; at--) {
      const { end, landingPad } = range.handlers[at]!;
      if (site < end && !pads.includes(landingPad)) pads.push(landingPad);
    }
    return pads.length === 0 ? NO_ADDRESSES : pads;
  }

  /** The end of the code that can belong to a function at `address`, detached parts aside. */
  homeEnd(address: Rva): Rva {
    const section = this.view.sectionAt(address);
    return (
      this.rangeAt(address)?.end ??
      this.find(address + 1, section ? section.address + section.size : address, ENTRY | BOUNDARY)
    );
  }

  /** The first address from `address` on that is not padding, or that has one of the `stop` flags. */
  skipPadding(address: Rva, mode: Mode, stop: number): Rva {
    let at = address;
    for (let size = 1; size > 0 && !this.has(at, stop); at += size) size = this.paddingAt(at, mode);
    return at;
  }

  /** The size of the filler at `address`, or 0. */
  paddingAt(address: Rva, mode: Mode): number {
    if (!this.isExecutable(address)) return 0;
    const { isa, image } = this.view;
    const unit = isa.name === 'arm' && !(mode & THUMB) && address % 4 === 0 ? 4 : isa.alignment;
    const content = image.memory.read(address, unit);
    if (content === 0 || (isa.alignment > 1 && isFillerWord(image.memory, address, unit))) return unit;
    const shape = this.view.decode(address, mode & THUMB);
    return shape?.nature === 'padding' ? shape.size : 0;
  }

  /** The code that a function pointer stands for: on ARM its low bit picks the instruction set. */
  codeAt(pointer: Rva): { address: Rva; mode: Mode } {
    const mode = this.view.isa.name === 'arm' ? pointer % 2 : 0;
    return { address: pointer - mode, mode };
  }
}

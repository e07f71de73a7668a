import { type Rva, signedAddress } from '../base/address.js';
import { floorIndex } from '../base/search.js';
import type { Decoder, Isa, Mode, Shape } from '../isa/isa.js';
import type { Image, Import, Section } from '../load/image.js';
import { standInDecoder } from './stand-ins/decoder.js';

/** Smaller numbers are taken for numbers even in an image that is mapped at 0. */
const LOWEST_POINTER = 0x100;

type BlockColumns = Readonly<Record<'address' | 'size' | 'mode', ArrayLike<number>>>;

/** An image with its instruction set: the questions that every analysis asks about an address. */
export class ImageView {
  /** The address of RVA 0, in two's complement. */
  readonly origin: number;
  /**
   * Gives an instruction the shape of what it really does: a jump to a return thunk is a return, a call of a retpoline
   * is a call through its register, a call of `__fentry__` does nothing, and a static branch goes either way.
   */
  readonly decoder: Decoder;
  private readonly sectionStarts: Float64Array;
  private lastSection: Section | undefined;
  private readonly hasRelocatedCode: boolean;
  private readonly importsBySlot = new Map<Rva, Import>();

  constructor(
    readonly image: Image,
    readonly isa: Isa,
  ) {
    this.origin = signedAddress(image.base);
    this.sectionStarts = Float64Array.from(image.sections, (section) => section.address);
    for (const imported of image.imports) {
      for (const slot of imported.slots) this.importsBySlot.set(slot.address, imported);
    }
    this.hasRelocatedCode = false;
    for (const site of image.pointers.keys())
      this.hasRelocatedCode ||= image.memory.segmentAt(site)?.executable === true;
    this.decoder = standInDecoder(this);
  }

  /** The instruction at `address`; its fields are in `decoder` until the next call. */
  decode(address: Rva, mode: Mode): Shape | null {
    const segment = this.image.memory.segmentAt(address);
    return segment ? this.decoder.decode(segment.bytes, address - segment.address, address, mode) : null;
  }

  /** Calls `visit` for each instruction in [start, end). It may decode other instructions. */
  forEachInstruction(start: Rva, end: Rva, mode: Mode, visit: (shape: Shape, address: Rva) => void): void {
    for (let address = start, next = mode; address < end; ) {
      const shape = this.decode(address, next);
      if (!shape) return;
      next = this.decoder.nextMode;
      visit(shape, address);
      address += shape.size;
    }
  }

  /** `forEachInstruction` over one row of a program's table of blocks. */
  forEachInBlock(blocks: BlockColumns, block: number, visit: (shape: Shape, address: Rva) => void): void {
    const start = blocks.address[block]!;
    this.forEachInstruction(start, start + blocks.size[block]!, blocks.mode[block]!, visit);
  }

  sectionAt(address: Rva): Section | undefined {
    const { lastSection: last } = this;
    if (last && address >= last.address && address < last.address + last.size) return last;
    const index = floorIndex(this.sectionStarts, address);
    const section = index < 0 ? undefined : this.image.sections[index]!;
    this.lastSection = section && address < section.address + section.size ? section : undefined;
    return this.lastSection;
  }

  importAt(slot: Rva): Import | undefined {
    return this.importsBySlot.get(slot);
  }

  /** The program does not change what the loader put here. */
  isConstant(address: Rva): boolean {
    const segment = this.image.memory.segmentAt(address);
    if (!segment) return false;
    const role = segment.writable ? this.sectionAt(address)?.role : undefined;
    return !segment.writable || role === 'slots' || role === 'code';
  }

  /** What a slot points at that the program cannot change. */
  fixedPointerAt(slot: Rva): Rva | undefined {
    return this.isConstant(slot) && !this.image.resolvedSlots.has(slot) ? this.pointerAt(slot) : undefined;
  }

  /** A number that no relocation vouches for could be the address of something in this image. */
  couldBePointer(value: number): boolean {
    if (this.image.relocatable || (value >= 0 && value < LOWEST_POINTER)) return false;
    const section = this.sectionAt(value - this.origin);
    return section !== undefined && section.role !== 'metadata';
  }

  /** A relocation put the absolute address `value` into the instruction at `site`. */
  isRelocated(site: Rva, size: number, value: number): boolean {
    if (!this.hasRelocatedCode) return false;
    const { pointers, memory } = this.image;
    const target = (this.isa.pointerSize === 4 ? value >>> 0 : value) - this.origin;
    if (!memory.segmentAt(target)) return false;
    for (let at = site + size - 4; at > site; at--) if (pointers.get(at) === target) return true;
    return false;
  }

  /** What the pointer-sized word at `site` points at, if it is an address in this image. */
  pointerAt(site: Rva): Rva | undefined {
    const relocated = this.image.pointers.get(site);
    if (relocated !== undefined || this.image.relocatable || this.importsBySlot.has(site)) return relocated;
    const value = this.image.memory.read(site, this.isa.pointerSize);
    return value !== undefined && this.couldBePointer(value) ? value - this.origin : undefined;
  }
}

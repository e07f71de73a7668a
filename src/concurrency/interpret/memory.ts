import type { Rva } from '../../base/address.js';
import { extractBits } from '../../dataflow/arithmetic.js';
import { extentOf } from '../extent.js';
import { type MemoryObject, NULLABLE, OPEN, OWN, Pointers, type Ref } from '../objects.js';
import { join, refsOf, shift, type Value, withFlags } from '../values.js';
import type { Heap } from './heap.js';
import type { State } from './state.js';
import type { Visit } from './visit.js';

/** Copies longer than this are taken to move an array. */
const MAX_COPIED_BYTES = 256;
const MAX_SLOT_SIZE = 8;

/**
 * Memory as one block sees it: its own frame and its inlining callers' frames in program order, and the rest
 * through the heap. Notes the accesses that another thread could share.
 */
export class Memory {
  site: Rva = 0;

  constructor(
    readonly state: State,
    readonly visit: Visit,
    readonly heap: Heap,
    readonly wordSize: number,
  ) {}

  read(address: Value, size: number, atomic = false): Value {
    this.touch(address, size, false, atomic);
    return this.peek(address, size);
  }

  write(address: Value, value: Value, size: number, atomic = false, weak = false): void {
    this.touch(address, size, true, atomic);
    this.poke(address, value, size, weak);
  }

  /** A read that is not the program's. */
  peek(address: Value, size = this.wordSize): Value {
    if (!(address instanceof Pointers)) return undefined;
    const { refs, flags } = address;
    if (refs.length === 0) return size === this.wordSize ? address : undefined;
    let value = this.loadOne(refs[0]!, size);
    for (let index = 1; index < refs.length; index++) value = join(value, this.loadOne(refs[index]!, size));
    if (!(flags & OPEN)) return value;
    return value instanceof Pointers ? withFlags(value, OPEN | NULLABLE) : undefined;
  }

  /** A write that is not the program's. */
  poke(address: Value, value: Value, size = this.wordSize, weak = false): void {
    if (!(address instanceof Pointers) || address.flags & OPEN) this.lose(value);
    if (!(address instanceof Pointers)) return;
    for (const ref of address.refs) this.storeOne(ref, value, size, weak || !address.only);
  }

  touch(address: Value, size: number, write: boolean, atomic = false): void {
    const { state, visit, site } = this;
    if (!this.heap.isLastRound) return;
    if (!(address instanceof Pointers) || address.flags & OPEN) visit.note({ kind: 'unresolved-access', site });
    if (!(address instanceof Pointers)) return;
    for (const ref of address.refs) {
      if (!this.isShareable(ref)) continue;
      if (!write && ref.stride === 0 && address.only && ref.object.origin.kind !== 'image')
        ref.object.fields = (ref.object.fields ?? new Map()).set(ref.offset, size);
      const standing = state.mayHoldMore ? { ...state.standing, guessed: true } : state.standing;
      const [certain, own] = [address.only !== undefined, (address.flags & OWN) !== 0];
      visit.note({
        kind: 'access',
        access: { context: visit.context, site, ref, size, write, atomic, certain, own, standing },
      });
    }
  }

  /** Accesses `size` bytes; if that is unknown, the first for certain and any of the rest perhaps. */
  touchSpan(address: Value, size: number | undefined, write: boolean): void {
    if (address === 0 || size === 0) return;
    this.touch(address, size ?? 1, write);
    if (size === undefined && write && address instanceof Pointers) this.touch(shift(address, 1, 1), 1, write);
  }

  /** Moves what is known of `size` bytes, without noting the accesses. */
  copy(to: Value, from: Value, size: number | undefined): void {
    const { wordSize } = this;
    if (!(to instanceof Pointers) || !(from instanceof Pointers)) {
      this.scramble(to, size);
    } else if (size === undefined || size > MAX_COPIED_BYTES) {
      const words = this.peek(shift(from, 0, wordSize));
      this.distrust(to);
      if (words instanceof Pointers) this.poke(shift(to, 0, wordSize), words);
    } else {
      for (let offset = 0; offset < size; offset += wordSize) {
        const part = Math.min(wordSize, size - offset);
        this.poke(shift(to, offset), this.peek(shift(from, offset), part), part);
      }
    }
  }

  /** Bytes were written whose values are not known. Pointers among them are kept, for want of better. */
  scramble(address: Value, size: number | undefined): void {
    if (size !== undefined && size <= MAX_SLOT_SIZE) this.poke(address, undefined, this.wordSize, size < this.wordSize);
    else this.distrust(address, size);
  }

  /** Lets code see the objects that does not run on this state. */
  expose(value: Value): void {
    for (const { object, offset } of refsOf(value)) {
      if (this.state.fresh.includes(object)) this.state.fresh = this.state.fresh.filter((other) => other !== object);
      if (object.origin.kind !== 'stack') continue;
      object.starts = (object.starts ?? new Set()).add(offset);
      if (object.exposed) continue;
      this.heap.changed = object.exposed = true;
      for (const [at, slot] of this.state.slotsOf(object) ?? [])
        this.share({ object, offset: at, stride: 0 }, slot.value, slot.size, false);
    }
  }

  /** The pointer goes where the analysis cannot follow it. */
  lose(value: Value): void {
    for (const { object, offset } of refsOf(value)) {
      if (object.origin.kind === 'stack' && offset < object.untrustedFrom) {
        object.untrustedFrom = offset;
        this.heap.changed = true;
      }
    }
  }

  /** Forgets the numbers at and after an address. */
  distrust(address: Value, size?: number): void {
    for (const ref of refsOf(address)) {
      const slots = this.state.slotsOf(ref.object);
      if (!slots) {
        this.lose(new Pointers([ref]));
        continue;
      }
      const end = size === undefined || ref.stride > 0 ? 0 : ref.offset + size;
      for (const [offset, { value }] of slots) {
        if (offset >= ref.offset && offset < end && !(value instanceof Pointers))
          this.state.writableSlots(ref.object).delete(offset);
      }
    }
  }

  isShareable({ object, offset }: Ref): boolean {
    const { origin } = object;
    if (origin.kind === 'stack') return object.exposed;
    if (origin.kind === 'heap') return !this.state.fresh.includes(object);
    return origin.kind === 'image' && !origin.unit.view.isConstant(offset);
  }

  private loadOne(ref: Ref, size: number): Value {
    const { object, offset, stride } = ref;
    const slots = this.state.slotsOf(object);
    if (!slots)
      return object.origin.kind === 'thread-local' && offset === 0 && stride === 0 && size === this.wordSize
        ? new Pointers([ref])
        : this.heap.load(ref, size);
    if (stride > 0) return this.loadElement(ref, size);
    const slot = slots.get(offset);
    if (!slot) return object.cells || object.stridedCells ? this.heap.load(ref, size) : undefined;
    const isShared =
      object.cells?.get(offset)?.foreign ||
      (object.stridedCells && slot.value === 0 && this.heap.cellsAt(ref).some((cell) => cell.stride > 0));
    if (isShared) return this.heap.load(ref, size);
    if (slot.value instanceof Pointers) return size === slot.size ? slot.value : undefined;
    if (offset >= object.untrustedFrom || size > slot.size) return undefined;
    return size === slot.size
      ? slot.value
      : typeof slot.value === 'number'
        ? extractBits(slot.value, 0, size * 8)
        : undefined;
  }

  private loadElement(ref: Ref, size: number): Value {
    let value = this.heap.load(ref, size);
    if (size !== this.wordSize) return undefined;
    const [low, high] = extentOf(ref, size);
    for (const [offset, slot] of this.state.slotsOf(ref.object)!) {
      const isElement = offset >= low && offset < high && (offset - ref.offset) % ref.stride === 0;
      if (isElement && slot.value instanceof Pointers)
        value = value instanceof Pointers ? join(value, slot.value) : withFlags(slot.value, NULLABLE);
    }
    return value;
  }

  private storeOne(ref: Ref, value: Value, size: number, weak: boolean): void {
    const { object, offset, stride } = ref;
    const { kind } = object.origin;
    if (kind === 'opaque' || kind === 'imported') return;
    const isOwnFrame = kind === 'stack' && this.state.slotsOf(object) !== undefined;
    if (!isOwnFrame || object.exposed || stride > 0) this.share(ref, value, size, kind === 'stack' && !isOwnFrame);
    if (kind === 'stack' && stride > 0) this.distrust(new Pointers([ref]));
    if (!isOwnFrame || stride > 0) return;
    this.replaceSlot(object, offset, value, size, weak);
  }

  /** Only what is known takes room, which keeps the frames of large functions cheap to copy. */
  private replaceSlot(frame: MemoryObject, offset: number, value: Value, size: number, weak: boolean): void {
    const { state } = this;
    const slots = state.slotsOf(frame)!;
    const before = slots.get(offset);
    if (before?.size !== size && slots.size > 0) {
      for (let at = offset - MAX_SLOT_SIZE + 1; at < offset + size; at++) {
        const slot = slots.get(at);
        if (slot && at + slot.size > offset) state.writableSlots(frame).delete(at);
      }
    }
    const known = before?.size === size ? before.value : undefined;
    const next = weak ? join(known, value) : value;
    if (next === known) return;
    if (next === undefined) state.writableSlots(frame).delete(offset);
    else state.writableSlots(frame).set(offset, { value: next, size });
  }

  private share(ref: Ref, value: Value, size: number, foreign: boolean): void {
    const { object } = ref;
    this.heap.store(ref, value, size, foreign);
    if (!(value instanceof Pointers) || (object.origin.kind === 'stack' && !object.exposed)) return;
    this.expose(value);
    if (isFindable(object)) for (const target of value.refs) target.object.published = true;
  }
}

function isFindable({ origin, published }: MemoryObject): boolean {
  return origin.kind === 'image' || published;
}

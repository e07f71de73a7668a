import type { Rva } from '../../base/address.js';
import { type Decoder, type Mode, type Shape, THUMB } from '../isa.js';
import { A32_LAYOUTS } from './a32-layouts.js';
import { PC_AHEAD } from './instruction.js';
import type { Layout } from './layout.js';
import { inSequence, NOTE_SHIFT, noteAfterA32, noteAfterThumb } from './sequences.js';
import type { Shapes } from './shapes.js';
import { THUMB_LAYOUTS, thumbSize } from './thumb-layouts.js';

/** A `Mode` holds the manual's ITSTATE above the Thumb bit. */
const IT_SHIFT = 1;
const IT_OPCODE = 0xbf;

/** With an empty mask the same opcode is a hint. */
const startsItBlock = (halfword: number) => halfword >> 8 === IT_OPCODE && (halfword & 0xf) !== 0;

/** ITAdvance. */
const advance = (state: number) => ((state & 7) === 0 ? 0 : (state & 0xe0) | ((state << 1) & 0x1f));

const halfwordAt = (bytes: Uint8Array, at: number) => bytes[at]! | (bytes[at + 1]! << 8);

export class ArmDecoder implements Decoder {
  readonly values = new Float64Array(2);
  nextMode: Mode = 0;
  private readonly lowBase: number;
  private isRelative = false;

  constructor(
    private readonly shapes: Shapes,
    private readonly base: bigint,
  ) {
    this.lowBase = Number(BigInt.asUintN(32, base));
  }

  decode(bytes: Uint8Array, offset: number, address: Rva, mode: Mode): Shape | null {
    const note = mode >> NOTE_SHIFT;
    return mode & THUMB
      ? this.decodeThumb(bytes, offset, address, (mode >> IT_SHIFT) & 0xff, note)
      : this.decodeA32(bytes, offset, address, note);
  }

  exactValue(index: number): bigint {
    const value = BigInt(this.values[index]!);
    return BigInt.asUintN(64, this.isRelative ? this.base + value : value);
  }

  private decodeA32(bytes: Uint8Array, offset: number, address: Rva, note: number): Shape | null {
    this.nextMode = 0;
    if (offset + 4 > bytes.length || (this.lowBase + address) & 3) return null;
    const word = halfwordAt(bytes, offset) | (halfwordAt(bytes, offset + 2) << 16);
    const layout = A32_LAYOUTS.find(word);
    this.readField(layout, word, address + PC_AHEAD.a32);
    this.nextMode = noteAfterA32(word) << NOTE_SHIFT;
    const shape = this.shapes.a32.find(layout.representative(word), word);
    return note === 0 ? shape : inSequence(shape, note);
  }

  private decodeThumb(bytes: Uint8Array, offset: number, address: Rva, itState: number, note: number): Shape | null {
    this.nextMode = THUMB;
    if (offset + 2 > bytes.length) return null;
    const first = halfwordAt(bytes, offset);
    const size = thumbSize(first);
    if (offset + size > bytes.length) return null;
    const word = (first << 16) | (size === 4 ? halfwordAt(bytes, offset + 2) : 0);
    const layout = THUMB_LAYOUTS.find(word);
    this.readField(layout, word, address + PC_AHEAD.thumb);
    this.nextMode |= (startsItBlock(first) ? first & 0xff : advance(itState)) << IT_SHIFT;
    const shapes = itState === 0 ? this.shapes.thumb : this.shapes.inItBlock[itState >> 4]!;
    if (itState === 0) this.nextMode |= noteAfterThumb(first, note) << NOTE_SHIFT;
    const shape = shapes.find(layout.representative(word), word);
    return note === 0 ? shape : inSequence(shape, note, first);
  }

  private readField(layout: Layout, word: number, pc: Rva): void {
    const { rule } = layout;
    if (rule === undefined) return;
    const value = layout.valueIn(word);
    this.isRelative = rule.role === 'address';
    if (!this.isRelative) {
      this.values[0] = value;
      return;
    }
    // The address space wraps around.
    const origin = (this.lowBase + pc) & (rule.aligned ? ~3 : ~0);
    this.values[0] = ((origin + value) >>> 0) - this.lowBase;
  }
}

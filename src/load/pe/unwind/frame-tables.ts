import type { Rva } from '../../../base/address.js';
import { ByteReader } from '../../byte-reader.js';
import type { FrameTable, Image, Pad, ThrowState } from '../../image.js';
import { indexOfRange } from '../../range-list.js';
import { isFuncInfoMagic } from './func-info.js';
import { recognise } from './handler-data.js';
import { NO_STATE, padsOf, type StateMachine } from './states.js';

/** The outermost level of `_except_handler4`, whose table starts with the offsets of two cookies. */
const EH4_NO_STATE = -2;
const EH4_HEADER_SIZE = 16;
const SCOPE_SIZE = 12;
const MAX_SCOPES = 256;
/** Bounds states times catch blocks, which a damaged table could make huge. */
const MAX_PADS = 1 << 20;

/** 32-bit x86 code registers its tables on the stack as it runs, so only that code says where they are. */
export function withFrameTables(image: Image): Image {
  if (image.arch !== 'x86') return image;
  const reader = new FrameTableReader(image);
  return { ...image, frameTableAt: (address) => reader.at(address) };
}

class FrameTableReader {
  constructor(private readonly image: Image) {}

  at(address: Rva): FrameTable | undefined {
    const first = this.image.memory.read(address, 4);
    if (first === undefined) return undefined;
    if (isFuncInfoMagic(first)) return recognise(() => this.readFuncInfo(address));
    return this.readScopes(address, NO_STATE) ?? this.readScopes(address + EH4_HEADER_SIZE, EH4_NO_STATE);
  }

  /** As on x86-64, but with pointers for RVAs, and without a map from addresses to states. */
  private readFuncInfo(address: Rva): FrameTable {
    const info = this.reader(address).seek(4);
    let left = MAX_PADS;
    const array = <T>(owner: ByteReader, read: (reader: ByteReader) => T): T[] => {
      const [count, pointer] = [owner.u32(), owner.u32()];
      if (count === 0) return [];
      const reader = this.reader(pointer - Number(this.image.base));
      left -= count;
      if (left < 0 || count > reader.remaining) throw reader.malformed('is too long');
      return Array.from({ length: count }, () => read(reader));
    };
    const states = array(info, (reader) => ({ next: reader.i32(), cleanup: this.code(reader.u32()) }));
    const tries: StateMachine['tries'] = array(info, (reader) => {
      const [low, high] = [reader.i32(), reader.i32()];
      reader.skip(4); // The highest state of its catch blocks.
      const catches = array(reader, (handler) => {
        handler.skip(12); // The qualifiers, type and place of the caught object.
        return this.code(handler.u32()) ?? [];
      });
      return { low, high, targets: catches.flat() };
    });
    if (states.length * tries.reduce((sum, { targets }) => sum + 1 + targets.length, 0) > MAX_PADS)
      throw info.malformed('has too many catch blocks');
    return {
      kind: 'objects',
      states: states.map(({ next }, state) => ({ next, pads: padsOf({ states, tries }, state) })),
    };
  }

  private readScopes(address: Rva, outermost: number): FrameTable | undefined {
    const { memory } = this.image;
    const states: ThrowState[] = [];
    for (let at = address; states.length < MAX_SCOPES; at += SCOPE_SIZE) {
      const [level = 0, filter = 0, handler = 0] = [0, 4, 8].map((offset) => memory.read(at + offset, 4));
      const isNested = level < states.length;
      if (!isNested && (level | 0) !== outermost) break;
      const [test, target] = [this.code(filter), this.code(handler)];
      if (target === null || (test === null && filter !== 0)) break;
      // A `__finally` has no filter.
      const pads: Pad[] = [{ address: target, kind: test === null ? 'cleanup' : 'resume' }];
      if (test !== null) pads.push({ address: test, kind: 'filter' });
      states.push({ next: isNested ? level : NO_STATE, pads });
    }
    return states.length > 0 ? { kind: 'scopes', states } : undefined;
  }

  private reader(address: Rva): ByteReader {
    return new ByteReader(this.image.memory.bytesAt(address), 'an exception table');
  }

  private code(pointer: number): Rva | null {
    const { sections, base } = this.image;
    const address = pointer - Number(base);
    return sections[indexOfRange(sections, address)]?.role === 'code' ? address : null;
  }
}

import type { Rva } from '../../../base/address.js';
import type { ByteReader } from '../../byte-reader.js';
import type { DestructorFunclets } from './destructor-funclets.js';
import type { HandlerData } from './handler-data.js';
import { NO_STATE, type StateMachine } from './states.js';

const HEADER = { IS_SEPARATED: 2, BBT: 4, UNWIND_MAP: 8, TRY_BLOCK_MAP: 0x10, RESERVED: 0x80 };
const UNWIND_TYPE = { NONE: 0, POINTER_TO_OBJECT: 2, FUNCLET: 3 };
const CATCH = { ADJECTIVES: 1, TYPE: 2, OBJECT: 4, CONTINUATION_IS_RVA: 8, CONTINUATION_COUNT_SHIFT: 4 };

/** The `FuncInfo4` of `__CxxFrameHandler4`. It has no magic number, so every address in it must be code. */
export function readCompactFuncInfo(data: HandlerData, destructors: DestructorFunclets): StateMachine | undefined {
  const address = data.reader(data.address).u32();
  const info = data.reader(address);
  const header = info.u8();
  if (header & HEADER.RESERVED || !(header & (HEADER.UNWIND_MAP | HEADER.TRY_BLOCK_MAP))) return undefined;
  if (header & HEADER.BBT) readNumber(info);
  const states = header & HEADER.UNWIND_MAP ? readStates(data, info, destructors) : [];
  const funclets = states.flatMap(({ cleanup }) => cleanup ?? []);
  const tries = header & HEADER.TRY_BLOCK_MAP ? readList(data, info, (reader) => readTry(data, reader, funclets)) : [];
  const regions =
    header & HEADER.IS_SEPARATED
      ? readList(data, info, (reader) => readRegions(data, data.code(reader.u32()), reader)).flat()
      : readRegions(data, data.functionStart, info);
  if (regions.length === 0 || regions.some(({ state }) => state >= states.length)) return undefined;
  return { states, tries, regions: regions.sort((a, b) => a.start - b.start), funclets };
}

/** The ones at the low end of the first byte count the bytes after it. Four of them mean a whole word. */
function readNumber(reader: ByteReader): number {
  let value = reader.u8();
  let extra = 0;
  while (extra < 4 && (value >> extra) & 1) extra++;
  if (extra === 4) return reader.u32();
  for (let index = 1; index <= extra; index++) value |= reader.u8() << (8 * index);
  return value >>> (extra + 1);
}

/** Follows an RVA to a count and its records. */
function readList<T>(data: HandlerData, owner: ByteReader, read: (reader: ByteReader) => T): T[] {
  const reader = data.reader(owner.u32());
  return data.list(reader, readNumber(reader), read);
}

function readStates(data: HandlerData, info: ByteReader, destructors: DestructorFunclets): StateMachine['states'] {
  const stateAtOffset = new Map<number, number>();
  return readList(data, info, (reader) => {
    const { offset } = reader;
    const word = readNumber(reader);
    const next = stateAtOffset.get(offset - (word >>> 2)) ?? NO_STATE;
    stateAtOffset.set(offset, stateAtOffset.size);
    const type = word & 3;
    if (type === UNWIND_TYPE.NONE) return { next, cleanup: null };
    const action = data.code(reader.u32());
    if (type === UNWIND_TYPE.FUNCLET) return { next, cleanup: action };
    const isPointer = type === UNWIND_TYPE.POINTER_TO_OBJECT;
    return { next, cleanup: destructors.claim({ destructor: action, offset: readNumber(reader), isPointer }) };
  });
}

function readTry(data: HandlerData, block: ByteReader, funclets: Rva[]): StateMachine['tries'][number] {
  const [low, high] = [readNumber(block), readNumber(block)];
  readNumber(block); // The highest state of its catch blocks.
  const catches = readList(data, block, (reader) => {
    const header = reader.u8();
    if (header & CATCH.ADJECTIVES) readNumber(reader);
    if (header & CATCH.TYPE) reader.skip(4);
    if (header & CATCH.OBJECT) readNumber(reader);
    const funclet = data.code(reader.u32());
    funclets.push(funclet);
    const continuations = data.list(reader, (header >> CATCH.CONTINUATION_COUNT_SHIFT) & 3, () =>
      data.code(header & CATCH.CONTINUATION_IS_RVA ? reader.u32() : data.functionStart + readNumber(reader)),
    );
    return [funclet, ...continuations];
  });
  return { low, high, targets: catches.flat() };
}

function readRegions(data: HandlerData, from: Rva, owner: ByteReader): StateMachine['regions'][number][] {
  let start = from;
  return readList(data, owner, (reader) => {
    start = data.code(start + readNumber(reader));
    return { start, state: readNumber(reader) - 1 };
  });
}

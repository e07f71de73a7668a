import type { Rva } from '../../../base/address.js';
import type { ByteReader } from '../../byte-reader.js';
import type { HandlerData } from './handler-data.js';
import type { StateMachine } from './states.js';

const MAGIC_MASK = 0x1fffffff;
const MAGIC_NUMBERS = [0x19930520, 0x19930521, 0x19930522];
const NOTHING: StateMachine = { states: [], tries: [], regions: [], funclets: [] };

export function isFuncInfoMagic(word: number): boolean {
  return MAGIC_NUMBERS.includes(word & MAGIC_MASK);
}

/** The `FuncInfo` of `__CxxFrameHandler3`. */
export function readFuncInfo(data: HandlerData): StateMachine | undefined {
  const info = data.reader(data.reader(data.address).u32());
  if (!isFuncInfoMagic(info.u32())) return undefined;
  const states = readArray(data, info, (reader) => {
    const [next, action] = [reader.i32(), reader.u32()];
    return { next, cleanup: action === 0 ? null : data.code(action) };
  });
  const tries = readArray(data, info, (reader) => {
    const [low, high] = [reader.i32(), reader.i32()];
    reader.skip(4); // The highest state of its catch blocks.
    return { low, high, targets: readArray(data, reader, (handler) => readCatch(data, handler)) };
  });
  const funclets = [...states.flatMap(({ cleanup }) => cleanup ?? []), ...tries.flatMap(({ targets }) => targets)];
  // Funclets point at the table of their function, which speaks for them all.
  if (funclets.includes(data.functionStart)) return NOTHING;
  const regions = readArray(data, info, (reader) => ({ start: data.code(reader.u32()), state: reader.i32() }));
  return { states, tries, regions, funclets };
}

/** Follows a count and an RVA. */
function readArray<T>(data: HandlerData, owner: ByteReader, read: (reader: ByteReader) => T): T[] {
  const [count, address] = [owner.u32(), owner.u32()];
  return count === 0 ? [] : data.list(data.reader(address), count, read);
}

function readCatch(data: HandlerData, reader: ByteReader): Rva {
  reader.skip(12); // The qualifiers, type and place of the caught object.
  const funclet = data.code(reader.u32());
  if (data.wordSize === 8) reader.skip(4); // Where the funclet finds its function's frame.
  return funclet;
}

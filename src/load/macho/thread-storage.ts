import type { Rva } from '../../base/address.js';
import type { ImageSymbol, ThreadSlot, ThreadStorage } from '../image.js';
import { S } from './constants.js';
import type { MachOContext } from './context.js';

/** A variable's descriptor holds the function that finds it, a key, and its offset. */
const DESCRIPTOR_WORDS = 3;

export function readThreadStorage({ file, map }: MachOContext, all: readonly ImageSymbol[]): ThreadStorage | undefined {
  const ofType = (...types: number[]) => file.sections.filter(({ type }) => types.includes(type));
  const parts = ofType(S.THREAD_LOCAL_REGULAR, S.THREAD_LOCAL_ZEROFILL);
  const [first, last, descriptors] = [parts[0], parts.at(-1), ofType(S.THREAD_LOCAL_VARIABLES)[0]];
  if (!first || !last || !descriptors) return undefined;
  const size = last.addr + last.size - first.addr;
  const start = descriptors.addr - map.origin;
  const table = map.reader(start, 'their descriptors', descriptors.size);
  const stride = DESCRIPTOR_WORDS * map.wordSize;
  const slots = new Map<Rva, ThreadSlot & { variable: number }>();
  for (let at = 0; at + stride <= descriptors.size; at += stride) {
    slots.set(start + at, { kind: 'accessor', variable: table.seek(at + stride - map.wordSize).u32() });
  }
  // The symbols are on the descriptors and have no sizes.
  const offsets = [...new Set([...slots.values()].map(({ variable }) => variable))].sort((a, b) => a - b);
  const sizes = new Map(offsets.map((offset, index) => [offset, (offsets[index + 1] ?? size) - offset]));
  const symbols = all.flatMap(({ name, address }) => {
    const offset = slots.get(address)?.variable;
    return offset === undefined ? [] : { name, offset, size: sizes.get(offset)! };
  });
  return { template: first.addr - map.origin, initialised: size, size, symbols, slots };
}

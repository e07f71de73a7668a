import type { Image } from '../image.js';
import { endOf, indexOfRange } from '../range-list.js';

/** The padding that may lie between the end of some code and the next symbol. */
const MAX_PADDING = 16;

/**
 * Linkers give the code that they discard the address 0, where firmware has real code. Returns a test of whether
 * that many bytes from 0 can be the real code: a function or a label starts there, and one ends with them.
 */
export function fitsCodeAtZero({ symbols, sections }: Image, origin: number): (size: number) => boolean {
  const zero = 0 - origin;
  const section = sections[indexOfRange(sections, zero)];
  if (section?.role !== 'code') return () => false;
  const inside = symbols.filter(({ address }) => address >= zero && address < endOf(section));
  const first = inside.filter(({ address }) => address === zero);
  if (first.length === 0 || first.some(({ kind }) => kind === 'data')) return () => false;
  const ends = new Set<number>();
  inside.forEach(({ kind, address, size }, index) => {
    if (kind === 'data') return;
    if (size > 0) ends.add(address + size);
    else {
      const next = inside[index + 1]?.address ?? endOf(section);
      for (let end = Math.max(address + 1, next - MAX_PADDING + 1); end <= next; end++) ends.add(end);
    }
  });
  return (size) => ends.has(zero + size);
}

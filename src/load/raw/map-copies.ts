import { signedAddress } from '../../base/address.js';
import type { Image } from '../image.js';
import { type Mapping, MemoryMap } from '../memory-map.js';
import { sectionsOf } from './firmware.js';

/** Bytes that come to lie in RAM, at an absolute address. */
export interface RamContent {
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly executable: boolean;
}

/** The firmware image with `contents` in its RAM. If one lies below the image, that moves the base and every RVA. */
export function withRamContents(image: Image, contents: readonly RamContent[]): Image {
  const origin = signedAddress(image.base);
  const variables = contents.filter(({ executable }) => !executable);
  const placed = new Set<RamContent>();
  // Variables become the initialised start of the RAM that the image has, which so stays one section.
  const own = image.memory.segments.map((segment): Mapping => {
    const address = origin + segment.address;
    const offsetOf = (content: RamContent) => content.address - address;
    const inside = variables.filter((c) => offsetOf(c) >= 0 && offsetOf(c) + c.bytes.length <= segment.size);
    if (!segment.writable || inside.length === 0) return { ...segment, address };
    const bytes = new Uint8Array(inside.reduce((end, c) => Math.max(end, offsetOf(c) + c.bytes.length), 0));
    for (const content of inside) {
      bytes.set(content.bytes, offsetOf(content));
      placed.add(content);
    }
    return { ...segment, address, bytes };
  });
  const added = contents
    .filter((content) => !placed.has(content))
    .map((content) => ({ ...content, size: content.bytes.length, readable: true, writable: true, fileOffset: null }));
  const map = new MemoryMap([...own, ...added], { wordSize: 4 }, () => {});
  const shift = origin - map.origin;
  const moved = <Item extends { address: number }>(item: Item) => ({ ...item, address: item.address + shift });
  return {
    ...image,
    ...map.finish(),
    sections: sectionsOf(map.segments),
    entry: image.entry === null ? null : image.entry + shift,
    entries: image.entries.map(moved),
    symbols: image.symbols.map(moved),
    dataInCode: (image.dataInCode ?? []).map(moved),
  };
}

import type { Rva } from '../../../base/address.js';
import { floorIndex } from '../../../base/search.js';
import type { DataItem } from '../../program.js';

/** Finds the innermost item that covers an address. */
export function itemFinder(data: readonly DataItem[]): (address: Rva) => DataItem | undefined {
  const starts = Float64Array.from(data, ({ address }) => address);
  let furthest = 0;
  const reach = Float64Array.from(data, ({ address, size }) => {
    furthest = Math.max(furthest, address + size);
    return furthest;
  });
  return (address) => {
    let index = floorIndex(starts, address);
    if (index < 0 || reach[index]! <= address) return undefined;
    while (data[index]!.address + data[index]!.size <= address) index--;
    return data[index];
  };
}

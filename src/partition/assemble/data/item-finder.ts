import type { Rva } from '../../../base/address.js';
import { floorIndex } from '../../../base/search.js';
import type { DataItem } from '../../program.js';

/** Finds the innermost item that covers an address. */
export function itemFinder(data: readonly DataItem[]): (address: Rva) => DataItem | undefined {
  const [starts, reach] = [new Float64Array(data.length), new Float64Array(data.length)];
  for (let index = 0, furthest = 0; index < data.length; index++) {
    const { address, size } = data[index]!;
    furthest = Math.max(furthest, address + size);
    starts[index] = address;
    reach[index] = furthest;
  }
  return (address) => {
    let index = floorIndex(starts, address);
    if (index < 0 || reach[index]! <= address) return undefined;
    while (data[index]!.address + data[index]!.size <= address) index--;
    return data[index];
  };
}

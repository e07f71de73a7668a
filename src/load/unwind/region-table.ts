import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { Handler } from '../image.js';
import type { MemoryMap } from '../memory-map.js';

/** A table that starts with this has a language and a version next, and a type in each region. */
const NEW_EH_RUNTIME = -2;
const END_OF_TABLE = -1;

/** The `__EXCEPTION_TABLE__` of gcc 2: the regions of all the functions of one source file, with their handlers. */
export class RegionTable {
  private readonly regions: Handler[] = [];
  private readonly starts: Rva[];

  /** `spend` is told of each region, since many records may point at one table. */
  constructor(map: MemoryMap, address: Rva, spend: () => void) {
    const reader = map.reader(address, 'an exception table');
    const hasTypes = reader.i32() === NEW_EH_RUNTIME;
    reader.seek(hasTypes ? 8 : 0);
    for (let first = reader.i32(); first !== END_OF_TABLE; first = reader.i32()) {
      spend();
      const [start = 0, end = 0, landingPad = 0] = [first >>> 0, reader.u32(), reader.u32()].map((at) => at - map.base);
      if (hasTypes) reader.skip(4);
      if (start < end) this.regions.push({ start, end, landingPad });
    }
    this.starts = this.regions.sort((a, b) => a.start - b.start || b.end - a.end).map(({ start }) => start);
  }

  /** Those of the function in [start, end). */
  handlers(start: Rva, end: Rva): Handler[] {
    const inside = this.regions.slice(floorIndex(this.starts, start - 1) + 1, floorIndex(this.starts, end - 1) + 1);
    return innermost(
      inside.filter((region) => region.end <= end && region.landingPad >= start && region.landingPad < end),
    );
  }
}

/** Cuts nested regions out of those around them. An inner handler throws again from a place in the outer region. */
function innermost(regions: readonly Handler[]): Handler[] {
  const pieces: Handler[] = [];
  const open: Handler[] = [];
  let at = 0;
  const advance = (to: Rva) => {
    for (let top = open.at(-1); top && at < to; top = open.at(-1)) {
      const end = Math.min(top.end, to);
      if (at < end) pieces.push({ start: at, end, landingPad: top.landingPad });
      at = Math.max(at, end);
      if (top.end <= at) open.pop();
    }
    at = to;
  };
  for (const region of regions) {
    advance(region.start);
    const top = open.at(-1);
    // The catch clauses of one try block share its region.
    if (top?.start === region.start && top.end === region.end) pieces.push(region);
    else open.push(region);
  }
  advance(Number.POSITIVE_INFINITY);
  return pieces.sort((a, b) => a.start - b.start);
}

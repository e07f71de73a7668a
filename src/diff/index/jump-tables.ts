import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import { splitCodePointer } from '../../load/code-pointer.js';
import type { DataItem } from '../../partition/program.js';

const ENTRY_SIZES = [8, 4, 2, 1];
/** Entries count bytes, or instructions of two or four bytes. */
const SCALES = [1, 2, 4];

/**
 * Where each entry of a table leads; undefined if its entries are not places, as in the first of two levels.
 * A run stores the targets of each switch but not how its table spells them, so this finds the spelling that fits.
 */
export function readCases(view: ImageView, table: DataItem, switches: readonly (readonly Rva[])[]): Rva[] | undefined {
  const targets = new Set(switches.flat());
  const place = (pointer: number) => splitCodePointer(view.image.arch, pointer).address;
  const readings = ENTRY_SIZES.filter((size) => table.size % size === 0).map((size) => ({
    size,
    entries: Array.from(
      { length: table.size / size },
      (_, i) => view.image.memory.read(table.address + i * size, size)!,
    ),
  }));
  for (const { size, entries } of readings.filter(({ size }) => size >= 4)) {
    const absolute = entries.map((entry) => place(entry - view.origin));
    const relative = entries.map((entry) => place(table.address + signed(entry, size)));
    const fromBase = view.image.format === 'pe' ? entries.map(place) : [];
    for (const cases of [absolute, relative, fromBase]) {
      // Cases that cannot happen all point at one place outside the switch.
      const strays = new Set(cases.filter((target) => !targets.has(target)));
      if (strays.size <= 1 && cases.some((target) => targets.has(target))) return cases;
    }
  }
  for (const { size, entries } of readings) {
    for (const offsets of [entries.map((entry) => signed(entry, size)), entries]) {
      const cases = fromUnknownBase(offsets, switches);
      if (cases) return cases;
    }
  }
  return undefined;
}

/** Offsets from some label fit a switch if, counted from its lowest target, they give all of its targets. */
function fromUnknownBase(offsets: readonly number[], switches: readonly (readonly Rva[])[]): Rva[] | undefined {
  const distinct = Float64Array.from(new Set(offsets)).sort();
  for (const targets of switches) {
    if (targets.length !== distinct.length) continue;
    for (const scale of SCALES) {
      const place = (offset: number) => targets[0]! + (offset - distinct[0]!) * scale;
      if (distinct.every((offset, i) => place(offset) === targets[i])) return offsets.map(place);
    }
  }
  return undefined;
}

function signed(entry: number, size: number): number {
  const unused = 32 - 8 * size;
  return unused < 0 ? entry : (entry << unused) >> unused;
}

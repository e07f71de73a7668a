/** Functions built with `-fpatchable-function-entry` begin with no-ops, of which some may lie before the entry. */
import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { UnwindRange } from '../../load/image.js';
import type { PointerTargets } from './code-pointers.js';

/** Where a function starts, and where its no-ops end. */
export interface PatchableEntry {
  readonly address: Rva;
  readonly end: Rva;
}

/** The size of every instruction that marks the target of an indirect branch. */
const MARKER_SIZE = 4;
const MAX_PATCH_SIZE = 256;

/** The file lists only the first no-op. A function that nothing names or calls has as many before it as most have. */
export function findPatchableEntries(view: ImageView, pointedAt: PointerTargets): PatchableEntry[] {
  const { patchSites = [], arch } = view.image;
  const listed = patchSites.flatMap(({ kind, address }) => (kind === 'entry' ? address : [])).sort((a, b) => a - b);
  // The list does not say which of ARM's instruction sets a function is in.
  if (listed.length === 0 || arch === 'arm') return [];
  const known = knownStarts(view, listed);
  const votes = new Map<number, number>();
  const areas = listed.map((first) => {
    const isMarked = view.decode(first - MARKER_SIZE, 0)?.nature === 'marker';
    const start = isMarked ? first - MARKER_SIZE : first;
    const end = endOfNoOps(view, first);
    let address = start;
    while (address <= end && !known.has(address) && !pointedAt.isCertain(address)) address++;
    if (address <= end) votes.set(address - start, (votes.get(address - start) ?? 0) + 1);
    return { start, end, address: address <= end ? address : undefined };
  });
  const [usual = 0] = [...votes].sort((a, b) => b[1] - a[1])[0] ?? [];
  return areas.map(({ start, end, address }) => ({ address: address ?? Math.min(start + usual, end), end }));
}

/** Some compilers open the unwind record after the no-ops. */
export function coverPatchableEntries(ranges: readonly UnwindRange[], entries: readonly PatchableEntry[]) {
  if (entries.length === 0) return ranges;
  const addresses = entries.map(({ address }) => address);
  const moved = (start: Rva) => {
    const entry = entries[floorIndex(addresses, start)];
    return entry && start <= entry.end ? entry.address : start;
  };
  return ranges.map((range): UnwindRange => {
    const follows = range.follows === undefined ? undefined : moved(range.follows);
    return { ...range, start: moved(range.start), follows };
  });
}

function endOfNoOps(view: ImageView, start: Rva): Rva {
  let end = start;
  while (end < start + MAX_PATCH_SIZE) {
    const shape = view.decode(end, 0);
    if (shape?.flow !== 'next' || shape.ops.length > 0) break;
    end += shape.size;
  }
  return end;
}

/** What symbols name, and what the listed functions call. */
function knownStarts(view: ImageView, listed: readonly Rva[]): Set<Rva> {
  const named = view.image.symbols.filter(({ kind }) => kind === 'function');
  const known = new Set(named.map(({ address }) => address));
  listed.forEach((start, index) => {
    const section = view.sectionAt(start);
    const end = Math.min(listed[index + 1] ?? Infinity, section ? section.address + section.size : start);
    view.forEachInstruction(start, end, 0, ({ flow, targetField }) => {
      if (flow === 'call' && targetField >= 0) known.add(view.decoder.values[targetField]!);
    });
  });
  return known;
}

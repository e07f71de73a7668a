import { demangle } from '../../load/demangle.js';
import { USAGES } from '../../partition/program.js';
import type { DiffedRun } from '../diffed-run.js';
import type { CameAndWent, Inventory, SectionDiff } from '../result.js';

const CODE = USAGES.indexOf('code');
/** Shorter text is often a number, and is taken for a string in one build but not in the next. */
const MIN_STRING_LENGTH = 4;
/** Searching the other binary for more would be slow, and among so many a false one hardly matters. */
const MAX_STRINGS_SOUGHT = 500;

export function compareInventories(before: DiffedRun, after: DiffedRun): Inventory {
  const names = (list: (run: DiffedRun) => readonly { name: string }[]) => {
    const [a, b] = [before, after].map((run) => new Set(list(run).map(({ name }) => name)));
    const missing = (from: Set<string>, other: Set<string>) =>
      [...from]
        .filter((name) => !other.has(name))
        .map((name) => demangle(name))
        .sort();
    return { added: missing(b!, a!), removed: missing(a!, b!) };
  };
  return {
    imports: names(({ image }) => image.imports),
    exports: names(({ image }) => image.symbols.filter(({ exported }) => exported)),
    strings: compareStrings(before, after),
    sections: compareSections(before, after),
    codeSize: { old: codeSize(before), new: codeSize(after) },
  };
}

function compareStrings(before: DiffedRun, after: DiffedRun): CameAndWent {
  return { added: stringsMissing(after, before), removed: stringsMissing(before, after) };
}

function stringsMissing(from: DiffedRun, other: DiffedRun): string[] {
  const texts = ({ program }: DiffedRun) => new Set(program.data.flatMap(({ text }) => text ?? []));
  const known = texts(other);
  const missing = [...texts(from)].filter((text) => text.length >= MIN_STRING_LENGTH && !known.has(text)).sort();
  if (missing.length > MAX_STRINGS_SOUGHT) return missing;
  const { sections, memory } = other.image;
  const data = sections
    .filter(({ role }) => role === 'data')
    .map(({ address, size }) => memory.bytesAt(address, size))
    .map((bytes) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  // A table that happens to be printable reads as a string only if a zero follows it, which depends on the layout.
  const isTable = (text: string) =>
    data.some((bytes) => bytes.includes(text)) && ![...known].some((longer) => longer.includes(text));
  return missing.filter((text) => !isTable(text));
}

function compareSections(before: DiffedRun, after: DiffedRun): SectionDiff[] {
  const [a, b] = [sectionSizes(before), sectionSizes(after)];
  return [...new Set([...a.keys(), ...b.keys()])]
    .map((name) => ({ name, oldSize: a.get(name) ?? null, newSize: b.get(name) ?? null }))
    .filter(({ oldSize, newSize }) => oldSize !== newSize);
}

/** Sections that share a name count as one. */
function sectionSizes({ image }: DiffedRun): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const { name, size } of image.sections) sizes.set(name, (sizes.get(name) ?? 0) + size);
  return sizes;
}

function codeSize({ program: { extents } }: DiffedRun): number {
  return extents.size.reduce((sum, size, i) => (extents.usage[i] === CODE ? sum + size : sum), 0);
}

import type { Rva } from '../../base/address.js';
import type { ByteReader } from '../byte-reader.js';
import type { Section } from '../image.js';
import { tolerate } from '../malformed.js';
import type { Segment } from '../memory.js';
import type { MemoryMap } from '../memory-map.js';
import { contiguousRuns, endOf } from '../range-list.js';
import { formatPermissions, sectionList } from '../section-list.js';
import { DT, PT } from './constants.js';
import type { Dynamic } from './dynamic/dynamic.js';
import { measureGnuHash, measureSysvHash } from './dynamic/hash-tables.js';
import { dynamicRelocationTables } from './dynamic/relocations.js';
import { measureVersionDefinitions, readVersionNeeds } from './dynamic/versions.js';
import { FUNCTION_ARRAYS } from './entries.js';
import type { ElfFile } from './file.js';
import { findPlt } from './plt.js';
import { segmentRanges } from './segments.js';
import { SYMBOL_SIZE } from './symbol-table.js';
import type { NamedRange } from './unwind.js';

/** What reading the rest of the file has shown of its layout. */
interface Findings {
  readonly unwindTables: readonly NamedRange[];
  readonly gotSlots: readonly Rva[];
  readonly lazyEntries: readonly Rva[];
  readonly symbolCount: number;
}

const METADATA_SEGMENTS = {
  '.interp': PT.INTERP,
  '.note': PT.NOTE,
  '.dynamic': PT.DYNAMIC,
  '.eh_frame_hdr': PT.GNU_EH_FRAME,
};

/** A gap below this size after a table is alignment. */
const MAX_PADDING = 8;

/** Sections for a file without section headers: one for each segment, less the tables that can be found in it. */
export function synthesiseSections(file: ElfFile, map: MemoryMap, dynamic: Dynamic, findings: Findings): Section[] {
  const sections = sectionList();
  for (const [index, segment] of map.segments.entries()) {
    for (const section of segmentSections(segment, `segment${index}`)) sections.add(section);
  }
  const mark = ({ name, address, size }: NamedRange, role: Section['role']) => {
    const segment = map.segmentAt(address);
    if (!segment || size <= 0 || address + size > endOf(segment)) return;
    sections.replace(address, address + size, (covered) =>
      covered.map((part) => ({
        ...part,
        name,
        role,
        permissions: part.permissions.slice(0, 2) + (role === 'stubs' ? 'x' : '-'),
      })),
    );
  };
  for (const run of slotRuns(findings.gotSlots, map.wordSize)) mark(run, 'slots');
  const plt = findPlt(map, file.machine.arch, findings.lazyEntries);
  if (plt) mark({ ...plt, name: '.plt' }, 'stubs');
  const tables = [
    ...headerTables(file, map),
    ...dynamicTables(dynamic, findings.symbolCount),
    ...findings.unwindTables,
  ];
  for (const table of tables) mark(table, 'metadata');
  return absorbPadding(sections.items);
}

function segmentSections(segment: Segment, name: string): Section[] {
  const { address, size, bytes, fileOffset, readable, writable, executable } = segment;
  const permissions = formatPermissions(readable, writable, executable);
  return [
    { name, address, size: bytes.length, permissions, fileOffset, role: executable ? 'code' : 'data' },
    {
      name: `${name}.bss`,
      address: address + bytes.length,
      size: size - bytes.length,
      permissions,
      fileOffset: null,
      role: 'data',
    },
  ];
}

function slotRuns(slots: readonly Rva[], wordSize: number): NamedRange[] {
  const words = slots.toSorted((a, b) => a - b).map((address) => ({ address, size: wordSize }));
  return contiguousRuns(words).map((run) => ({ ...run, name: '.got' }));
}

function headerTables(file: ElfFile, map: MemoryMap): NamedRange[] {
  const start = map.segments.find(({ fileOffset }) => fileOffset === 0);
  return [
    ...(start ? [{ name: 'headers', address: start.address, size: file.headersSize }] : []),
    ...Object.entries(METADATA_SEGMENTS).flatMap(([name, type]) =>
      segmentRanges(file, map, type).map((range) => ({ name, ...range })),
    ),
  ];
}

function dynamicTables(dynamic: Dynamic, symbolCount: number): NamedRange[] {
  const { wordSize } = dynamic.map;
  const measures: [string, number, (reader: ByteReader) => number][] = [
    ['.dynsym', DT.SYMTAB, () => symbolCount * SYMBOL_SIZE[wordSize]],
    ['.dynstr', DT.STRTAB, () => dynamic.value(DT.STRSZ) ?? 0],
    ['.hash', DT.HASH, (reader) => measureSysvHash(reader).size],
    ['.gnu.hash', DT.GNU_HASH, (reader) => measureGnuHash(reader, wordSize).size],
    ['.gnu.version', DT.VERSYM, () => symbolCount * 2],
    ['.gnu.version_d', DT.VERDEF, measureVersionDefinitions],
    ['.gnu.version_r', DT.VERNEED, (reader) => readVersionNeeds(reader, dynamic.strings()).size],
    ...FUNCTION_ARRAYS.map(({ name, tags }): [string, number, () => number] => [
      name,
      tags[0],
      () => dynamic.value(tags[1]) ?? 0,
    ]),
  ];
  const tables = measures.flatMap(([name, tag, measure]) => {
    const address = dynamic.address(tag);
    if (address === undefined) return [];
    // Whoever needed a damaged table has already warned of it.
    const size = tolerate(
      () => {},
      name,
      () => measure(dynamic.map.reader(address, name)),
    );
    return size ? [{ name, address, size }] : [];
  });
  return [...tables, ...dynamicRelocationTables(dynamic)];
}

function absorbPadding(sections: readonly Section[]): Section[] {
  const result: Section[] = [];
  for (const [index, section] of sections.entries()) {
    const last = result.at(-1);
    const isPadding = section.role === 'code' && section.size < MAX_PADDING && sections[index + 1]?.role !== 'code';
    if (isPadding && last?.role === 'metadata' && endOf(last) === section.address) {
      result[result.length - 1] = { ...last, size: last.size + section.size };
    } else result.push(section);
  }
  return result;
}

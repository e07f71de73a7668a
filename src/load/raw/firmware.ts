import { formatAddress, type Rva } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { splitCodePointer } from '../code-pointer.js';
import type { CodeEntry, Image, Section } from '../image.js';
import type { LoadOptions } from '../loader.js';
import type { Warn } from '../malformed.js';
import type { Segment } from '../memory.js';
import { type Mapping, MemoryMap } from '../memory-map.js';
import { findArmVectors } from './arm-vectors.js';
import { impliedRam, readVectorTable, type VectorTable, vectorSymbols } from './vector-table.js';

export const ARCH_ADVICE = 'pass --arch (x86-64, x86, aarch64, arm or thumb)';

/** A run of bytes at its address. */
export interface Chunk {
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly fileOffset: number | null;
}

interface Firmware {
  readonly format: Image['format'];
  /** By address; at least one, and none empty. */
  readonly chunks: readonly Chunk[];
  /** What a start record gives. */
  readonly start?: number | undefined;
}

/** A chunk this small, and this far from the largest, holds option bytes or fuses. */
const SETTINGS = { maxSize: 0x100, minDistance: 0x100000 };

/** The image of bare bytes, of which nothing says which are code. */
export function mapFirmware({ format, chunks, start }: Firmware, options: LoadOptions, warn: Warn): Image {
  const { arch = 'arm' } = options;
  const vectors = arch === 'arm' ? findVectorTable(chunks) : undefined;
  if (!options.arch && !vectors)
    throw new BingraphError(`the file does not say which machine it is for; ${ARCH_ADVICE}`);
  const wordSize = arch === 'arm' || arch === 'x86' ? 4 : 8;
  const map = new MemoryMap(mappingsOf(chunks, vectors?.table), { wordSize }, warn);
  const { base, memory } = map.finish();
  const locate = (pointer: number) =>
    map.segmentAt(pointer - map.origin)?.executable ? pointer - map.origin : undefined;

  const thumb = options.thumb === true || vectors !== undefined;
  const symbols = vectors ? vectorSymbols(vectors.table, vectors.address - map.origin, locate) : [];
  const handlers: Omit<CodeEntry, 'reason'>[] =
    arch === 'arm' && !thumb
      ? findArmVectors(memory, chunks[0]!.address - map.origin).map((address) => ({ address, thumb: false }))
      : symbols.filter(({ kind }) => kind === 'function').map(({ address }) => ({ address, thumb: true }));
  if (vectors && handlers.length === 0) {
    warn(`the reset vector, ${formatAddress(vectors.table.words[1]!)}, is outside the image; check --base`);
  }
  const started = start === undefined ? undefined : locate(start);
  // Tools write a start record of 0 when there is no entry point.
  if (start && started === undefined)
    warn(`left out the start address ${formatAddress(start)}, which is not in the code`);
  const entry = entryAt(start === 0 && vectors ? undefined : started, arch, thumb) ?? handlers[0];
  return {
    format,
    arch,
    platform: 'sysv',
    ...(arch === 'arm' && { abi: 'soft-float' }),
    kind: 'firmware',
    base,
    memory,
    relocatable: false,
    thumb,
    entry: entry?.address ?? null,
    entries: [
      ...(entry ? [{ ...entry, reason: 'entry' } as const] : []),
      ...handlers.map((handler) => ({ ...handler, reason: 'vector' }) as const),
    ],
    sections: sectionsOf(memory.segments),
    symbols: symbols.sort((a, b) => a.address - b.address),
    imports: [],
    pointers: new Map(),
    resolvedSlots: new Map(),
    unwind: [],
    libraries: [],
  };
}

function entryAt(pointer: Rva | undefined, arch: Image['arch'], thumb: boolean) {
  return pointer === undefined ? undefined : { ...splitCodePointer(arch, pointer), ...(thumb && { thumb }) };
}

function findVectorTable(chunks: readonly Chunk[]): { table: VectorTable; address: number } | undefined {
  const last = chunks.at(-1)!;
  const span = last.address + last.bytes.length - chunks[0]!.address;
  for (const { address, bytes } of chunks) {
    const table = readVectorTable(bytes, span);
    if (table) return { table, address };
  }
  return undefined;
}

/** RAM comes first, so that an image which is loaded into it covers it. */
function mappingsOf(chunks: readonly Chunk[], table: VectorTable | undefined): Mapping[] {
  const largest = chunks.reduce((a, b) => (b.bytes.length > a.bytes.length ? b : a));
  const mappings = chunks.map((chunk) => {
    const size = chunk.bytes.length;
    const isSettings = size <= SETTINGS.maxSize && Math.abs(chunk.address - largest.address) > SETTINGS.minDistance;
    const executable = !isSettings || readVectorTable(chunk.bytes, Number.POSITIVE_INFINITY) !== undefined;
    return { ...chunk, size, readable: true, writable: false, executable };
  });
  if (!table) return mappings;
  const access = { readable: true, writable: true, executable: false };
  return [{ ...impliedRam(table), ...access, bytes: new Uint8Array(0), fileOffset: null }, ...mappings];
}

/** Named `rom`, `rom2` and so on, and likewise `sram`, and `ramcode` for code that is copied there. */
export function sectionsOf(segments: readonly Segment[]): Section[] {
  const counts = { rom: 0, sram: 0, ramcode: 0 };
  return segments.map(({ address, size, fileOffset, writable, executable }) => {
    const stem = writable ? (executable ? 'ramcode' : 'sram') : 'rom';
    const name = ++counts[stem] === 1 ? stem : `${stem}${counts[stem]}`;
    const permissions = `r${writable ? 'w' : '-'}${executable ? 'x' : '-'}`;
    return { name, address, size, fileOffset, permissions, role: executable ? 'code' : 'data' };
  });
}

import type { Rva } from '../../base/address.js';
import type { Arch, ThreadSlot, ThreadStorage } from '../image.js';
import type { MemoryMap } from '../memory-map.js';
import { PT, SHN, STT } from './constants.js';
import type { ElfFile } from './file.js';
import type { ElfSymbol, SymbolTable } from './symbol-table.js';

/** A dynamic relocation that changes no address. */
export interface OffsetRelocation {
  readonly site: Rva;
  readonly type: number;
  /** An index into the dynamic symbols, or 0. */
  readonly symbol: number;
  readonly addend: number | undefined;
}

interface Abi {
  /** The block lies below the thread pointer, rather than above it after two words. */
  readonly isBelow: boolean;
  /** By relocation type. */
  readonly slots: Readonly<Record<number, ThreadSlot['kind']>>;
  /** Which word of a descriptor holds an implicit addend. */
  readonly descriptorAddend: number;
}

const ABIS: Partial<Record<Arch, Abi>> = {
  'x86-64': { isBelow: true, slots: { 16: 'index', 18: 'offset', 36: 'descriptor' }, descriptorAddend: 1 },
  x86: { isBelow: true, slots: { 35: 'index', 14: 'offset', 41: 'descriptor' }, descriptorAddend: 1 },
  aarch64: { isBelow: false, slots: { 1028: 'index', 1030: 'offset', 1031: 'descriptor' }, descriptorAddend: 1 },
  arm: { isBelow: false, slots: { 17: 'index', 19: 'offset', 13: 'descriptor' }, descriptorAddend: 0 },
};

interface Sources {
  readonly relocations: readonly OffsetRelocation[];
  readonly dynamicSymbols: SymbolTable | undefined;
  readonly symbols: readonly ElfSymbol[];
  readonly isProgram: boolean;
}

/** Undefined for a file that neither has thread-local variables nor uses any. */
export function readThreadStorage(file: ElfFile, map: MemoryMap, sources: Sources): ThreadStorage | undefined {
  const abi = ABIS[file.machine.arch];
  if (!abi) return undefined;
  const slots = new Map<Rva, ThreadSlot>();
  for (const relocation of sources.relocations) {
    const kind = abi.slots[relocation.type];
    if (!kind) continue;
    const symbol = relocation.symbol === 0 ? undefined : sources.dynamicSymbols?.at(relocation.symbol);
    slots.set(relocation.site, { kind, variable: variableOf({ ...relocation, symbol }, kind, abi, map) });
  }
  const header = file.programHeaders.find(({ p_type }) => p_type === PT.TLS);
  if (!header) return slots.size > 0 ? { template: 0, initialised: 0, size: 0, symbols: [], slots } : undefined;
  const { p_vaddr, p_filesz, p_memsz, p_align } = header;
  const padding = (size: number) => (p_align > 1 ? ((-size % p_align) + p_align) % p_align : 0);
  const control = 2 * map.wordSize;
  const pointerOffset = abi.isBelow ? p_memsz + padding(p_vaddr + p_memsz) : -(control + padding(control - p_vaddr));
  return {
    template: p_vaddr - map.origin,
    initialised: Math.min(p_filesz, p_memsz),
    size: p_memsz,
    ...(sources.isProgram && { pointerOffset }),
    symbols: sources.symbols
      .filter(({ type, st_shndx, st_size }) => type === STT.TLS && st_shndx !== SHN.UNDEF && st_size > 0)
      .map(({ name, st_value, st_size }) => ({ name, offset: st_value, size: st_size })),
    slots,
  };
}

function variableOf(
  { site, symbol, addend }: Omit<OffsetRelocation, 'symbol'> & { symbol: ElfSymbol | undefined },
  kind: ThreadSlot['kind'],
  abi: Abi,
  map: MemoryMap,
) {
  if (symbol?.st_shndx === SHN.UNDEF) return symbol.name;
  const word = (index: number) => map.readSite(site + index * map.wordSize, map.wordSize);
  // An index is a module and an offset, which the linker fills in if there is no symbol.
  if (kind === 'index') return symbol ? symbol.st_value : word(1);
  if (kind === 'offset') return (symbol?.st_value ?? 0) + (addend ?? word(0));
  return symbol ? symbol.st_value + (addend ?? 0) : (addend ?? word(abi.descriptorAddend));
}

import type { Rva } from '../../base/address.js';
import { splitCodePointer } from '../code-pointer.js';
import type { Arch, ImageSymbol } from '../image.js';
import type { MemoryMap } from '../memory-map.js';
import { STB, STT, STV } from './constants.js';
import type { ElfSymbol } from './symbol-table.js';

export interface SymbolSource {
  readonly symbols: readonly ElfSymbol[];
  /** Where a symbol is defined, or undefined if not in this image. */
  locate(symbol: ElfSymbol): Rva | undefined;
  /** Whether other images can bind to a global symbol of this table at that address. */
  exports(address: Rva): boolean;
}

interface Candidate {
  readonly symbol: ImageSymbol;
  readonly source: ElfSymbol;
}

const KINDS: Record<number, ImageSymbol['kind']> = {
  [STT.FUNC]: 'function',
  [STT.GNU_IFUNC]: 'resolver',
  [STT.OBJECT]: 'data',
  [STT.COMMON]: 'data',
  [STT.NOTYPE]: 'label',
};

/** ARM's marks for the start of code or data (`$a`, `$t`, `$x`, `$d`), and the assembler's local labels. */
const NOT_A_NAME = /^(?:$|\$[atxd](?:$|\.)|\.L)/;

/** Each gives the better of two names for one address the lower number. The first that differs decides. */
const PREFERENCES: readonly ((candidate: Candidate) => number)[] = [
  ({ symbol }) => Number(symbol.kind === 'label'),
  ({ symbol }) => Number(!symbol.exported),
  ({ source }) => Number(source.superseded),
  ({ symbol }) => Number(symbol.size === 0),
  // The C library's public names are weak aliases of names with underscores, so this comes before the binding.
  ({ symbol }) => symbol.name.search(/[^_]/),
  ({ source }) => (source.binding === STB.LOCAL ? 2 : Number(source.binding === STB.WEAK)),
  ({ symbol }) => symbol.name.length,
];

/** The defined symbols of all tables by address, each once, with the best name for an address first. */
export function mergeSymbols(sources: readonly SymbolSource[], arch: Arch, map: MemoryMap): ImageSymbol[] {
  const candidates = sources.flatMap((source) => readCandidates(source, arch, map)).sort(compareCandidates);
  const symbols: ImageSymbol[] = [];
  const namesHere = new Map<string, number>();
  for (const { symbol, source } of candidates) {
    if (symbol.address !== symbols.at(-1)?.address) namesHere.clear();
    const index = namesHere.get(symbol.name) ?? symbols.push(symbol) - 1;
    namesHere.set(symbol.name, index);
    const kept = symbols[index]!;
    if (source.version !== undefined)
      symbols[index] = { ...kept, versions: [...(kept.versions ?? []), source.version] };
  }
  return symbols;
}

function readCandidates(from: SymbolSource, arch: Arch, map: MemoryMap): Candidate[] {
  return from.symbols.flatMap((source) => {
    const symbol = convert(source, from, arch, map);
    return symbol ? { symbol, source } : [];
  });
}

function convert(source: ElfSymbol, from: SymbolSource, arch: Arch, map: MemoryMap): ImageSymbol | undefined {
  const { name, binding, visibility, st_size } = source;
  const kind = KINDS[source.type];
  const value = from.locate(source);
  if (!kind || value === undefined || NOT_A_NAME.test(name)) return undefined;
  const place = kind === 'function' || kind === 'resolver' ? splitCodePointer(arch, value) : { address: value };
  if (!map.segmentAt(place.address)) return undefined;
  const visible = binding !== STB.LOCAL && (visibility === STV.DEFAULT || visibility === STV.PROTECTED);
  const size = place.address + st_size <= map.span ? st_size : 0;
  const symbol = { name, size, kind, exported: visible && from.exports(place.address), ...place };
  return source.superseded ? { ...symbol, superseded: true } : symbol;
}

function compareCandidates(a: Candidate, b: Candidate): number {
  if (a.symbol.address !== b.symbol.address) return a.symbol.address - b.symbol.address;
  for (const preference of PREFERENCES) {
    const difference = preference(a) - preference(b);
    if (difference !== 0) return difference;
  }
  return Number(a.symbol.name > b.symbol.name) - Number(a.symbol.name < b.symbol.name);
}

import { formatAddress, unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { Bindings } from '../bindings.js';
import type { Image } from '../image.js';
import { tolerate, type Warn } from '../malformed.js';
import { MemoryMap } from '../memory-map.js';
import { DF_1_PIE, DT, ET, PT, SHF, SHN } from './constants.js';
import { hasDwarf, withElfDwarf } from './debug-sections.js';
import { Dynamic } from './dynamic/dynamic.js';
import { DynamicRelocator } from './dynamic/relocations.js';
import { readDynamicSymbols } from './dynamic/symbols.js';
import { readEntries } from './entries.js';
import type { ElfFile } from './file.js';
import { readHardening } from './hardening.js';
import { mapSections } from './sections.js';
import { segmentMappings, segmentRanges } from './segments.js';
import { type ElfSymbol, readStaticSymbols } from './symbol-table.js';
import { mergeSymbols, type SymbolSource } from './symbols.js';
import { synthesiseSections } from './synthetic-sections.js';
import { readThreadStorage } from './thread-storage.js';
import { readUnwindData } from './unwind.js';

/** Loads an executable or a shared object. */
export function loadLinkedImage(file: ElfFile, base: bigint | undefined, warn: Warn, debugFile?: ElfFile): Image {
  const { arch } = file.machine;
  const map = mapSegments(file, base, warn);
  const dynamic = new Dynamic(file, map, warn);
  const dynamicSymbols = tolerate(warn, 'left out the dynamic symbols', () => readDynamicSymbols(file, dynamic, warn));
  const bindings = new Bindings(map);
  const relocator = new DynamicRelocator(file, map, dynamicSymbols, bindings);
  relocator.applyAll(dynamic, warn);

  const locateIn = (owner: ElfFile) => (symbol: ElfSymbol) =>
    isInImage(owner, symbol) ? symbol.st_value - map.origin : undefined;
  const sources: SymbolSource[] = [];
  if (dynamicSymbols)
    sources.push({
      symbols: dynamicSymbols.table.readAll(warn),
      locate: locateIn(file),
      exports: (at) => !relocator.copies.has(at),
    });
  for (const owner of debugFile ? [file, debugFile] : [file]) {
    const table = tolerate(warn, 'left out the symbols', () => readStaticSymbols(owner));
    if (table) sources.push({ symbols: table.readAll(warn), locate: locateIn(owner), exports: () => false });
  }

  const declared = mapSections(file.sectionHeaders, map, warn);
  const unwind = readUnwindData(file, map, dynamic, declared, warn);
  const findings = {
    unwindTables: unwind.tables,
    gotSlots: relocator.gotSlots,
    lazyEntries: relocator.lazyEntries,
    symbolCount: dynamicSymbols?.table.countSeen ?? 0,
  };
  const sections = declared.length > 0 ? declared : synthesiseSections(file, map, dynamic, findings);
  const entries = readEntries(file, map, dynamic, warn);
  const symbols = mergeSymbols(sources, arch, map);
  const libraries = tolerate(warn, 'left out the needed libraries', () => dynamic.libraries()) ?? [];
  const linkage = tolerate(warn, 'left out the library search paths', () => dynamic.linkage());

  const threadStorage = tolerate(warn, 'left out the thread-local variables', () =>
    readThreadStorage(file, map, {
      relocations: relocator.offsets,
      dynamicSymbols: dynamicSymbols?.table,
      symbols: sources.flatMap((source) => source.symbols),
      isProgram: isProgram(file, dynamic),
    }),
  );

  // Last, since it splits segments, and a table is read within one.
  for (const { address, size } of segmentRanges(file, map, PT.GNU_RELRO)) map.protect(address, size, false);
  // The file has zeros where a copied variable will be, which must not pass for constants.
  for (const [address, size] of relocator.copies)
    if (map.segmentAt(address)?.writable === false) map.protect(address, size, true);

  const image: Image = {
    format: 'elf',
    arch,
    platform: 'sysv',
    kind: isProgram(file, dynamic) ? 'executable' : 'library',
    relocatable: file.e_type === ET.DYN,
    entry: entries.find(({ reason }) => reason === 'entry')?.address ?? null,
    sections,
    symbols,
    entries,
    slotBase: dynamic.address(DT.PLTGOT),
    copiedVariables: [...relocator.copies.keys()],
    unwind: unwind.ranges,
    libraries,
    linkage,
    hardening: readHardening(file, dynamic),
    threadStorage,
    ...bindings.finish(sections),
    ...map.finish(),
  };
  const described = debugFile && hasDwarf(debugFile) ? debugFile : file;
  return withElfDwarf(
    image,
    { file: described, symbols: sources.flatMap((source) => source.symbols), origin: map.origin },
    warn,
  );
}

function mapSegments(file: ElfFile, base: bigint | undefined, warn: Warn): MemoryMap {
  const movable = file.e_type === ET.DYN;
  const placement = {
    wordSize: file.machine.wordSize,
    anchor: file.e_entry || undefined,
    base: movable ? base : undefined,
  };
  const map = new MemoryMap(segmentMappings(file), placement, warn);
  if (base !== undefined && base !== unsignedAddress(map.base)) {
    throw new BingraphError(
      `the file is linked for the fixed address ${formatAddress(map.base)} and cannot be moved; leave out --base`,
    );
  }
  return map;
}

/** An undefined function may have a value too, the address of its PLT entry: it is an import all the same. */
function isInImage(file: ElfFile, { section, st_shndx }: ElfSymbol): boolean {
  if (section === null) return st_shndx === SHN.XINDEX;
  const header = file.sectionHeaders[section];
  return !header || (header.sh_flags & SHF.ALLOC) !== 0;
}

/** Old linkers do not flag a PIE. Some libraries name an interpreter too, but they also name themselves. */
function isProgram(file: ElfFile, dynamic: Dynamic): boolean {
  if (file.e_type === ET.EXEC || (dynamic.value(DT.FLAGS_1) ?? 0) & DF_1_PIE) return true;
  return file.programHeaders.some(({ p_type }) => p_type === PT.INTERP) && dynamic.value(DT.SONAME) === undefined;
}

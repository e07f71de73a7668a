import { Bindings } from '../../bindings.js';
import type { Image } from '../../image.js';
import { MalformedError, tolerate, type Warn } from '../../malformed.js';
import { MemoryMap } from '../../memory-map.js';
import { withElfDwarf } from '../debug-sections.js';
import { Dynamic } from '../dynamic/dynamic.js';
import { readEntries } from '../entries.js';
import type { ElfFile } from '../file.js';
import { readHardening } from '../hardening.js';
import { mapSections } from '../sections.js';
import { readStaticSymbols } from '../symbol-table.js';
import { mergeSymbols, type SymbolSource } from '../symbols.js';
import { readUnwindData } from '../unwind.js';
import { debugRelocator } from './debug-relocations.js';
import { OBJECT_BASE, ObjectLayout } from './layout.js';
import { readObjectRelocations } from './relocations.js';
import { ObjectRelocator } from './relocator.js';

/** Loads a relocatable object or a kernel module. Each section becomes a segment. */
export function loadObjectImage(unplaced: ElfFile, base: bigint | undefined, warn: Warn, debugFile = unplaced): Image {
  if (unplaced.sectionHeaders.length === 0) throw new MalformedError('it is an object file with no sections');
  const { arch, wordSize } = unplaced.machine;
  const table = tolerate(warn, 'left out the symbols', () => readStaticSymbols(unplaced));
  const symbols = table?.readAll(warn) ?? [];
  const relocations = readObjectRelocations(unplaced, warn);
  const layout = new ObjectLayout(unplaced, symbols, relocations);
  const file = { ...unplaced, e_entry: 0, sectionHeaders: layout.sectionHeaders };
  const map = new MemoryMap(layout.mappings, { wordSize, anchor: OBJECT_BASE, base }, warn);
  const bindings = new Bindings(map);
  const relocator = new ObjectRelocator(arch, layout, map, bindings);
  relocator.applyAll(relocations, table, warn);

  const source: SymbolSource = { symbols, locate: (symbol) => layout.definition(symbol), exports: () => true };
  const dynamic = new Dynamic(file, map, warn);
  const sections = mapSections(file.sectionHeaders, map, warn);
  const image: Image = {
    format: 'elf',
    arch,
    platform: 'sysv',
    kind: 'object',
    relocatable: !relocator.hasSplitAddresses,
    entry: null,
    sections,
    symbols: mergeSymbols([source], arch, map),
    entries: readEntries(file, map, dynamic, warn),
    unwind: readUnwindData(file, map, dynamic, sections, warn).ranges,
    libraries: [],
    hardening: readHardening(unplaced, dynamic),
    ...bindings.finish(sections),
    ...map.finish(),
  };
  const relocate = debugRelocator(debugFile, file.sectionHeaders);
  return withElfDwarf(image, { file: debugFile, symbols, origin: map.origin, relocate }, warn);
}

import type { ImportName } from '../../bindings.js';
import { tolerate, type Warn } from '../../malformed.js';
import { DT, SHT, VERSYM_HIDDEN } from '../constants.js';
import type { ElfFile } from '../file.js';
import { importKind, SYMBOL_SIZE, SymbolTable } from '../symbol-table.js';
import type { Dynamic } from './dynamic.js';
import { measureGnuHash, measureSysvHash } from './hash-tables.js';
import { readVersionDefinitions, readVersionNeeds } from './versions.js';

export interface DynamicSymbols {
  readonly table: SymbolTable;
  importName(index: number): ImportName;
}

/** The symbols that the dynamic segment points at, with their versions. */
export function readDynamicSymbols(file: ElfFile, dynamic: Dynamic, warn: Warn): DynamicSymbols | undefined {
  const entries = dynamic.reader(DT.SYMTAB, 'the dynamic symbol table');
  if (!entries) return undefined;
  const { wordSize } = file.machine;
  const count = tolerate(warn, 'left out the exported symbols', () => {
    const claimed = countSymbols(file, dynamic);
    entries.skip(claimed * SYMBOL_SIZE[wordSize]);
    return claimed;
  });
  const { versionOf, needs, defined } = tolerate(warn, 'left out symbol versions', () => readVersions(dynamic)) ?? {};
  const table = new SymbolTable(entries, count ?? 0, dynamic.strings(), wordSize, {
    isSuperseded: (index) => ((versionOf?.(index) ?? 0) & VERSYM_HIDDEN) !== 0,
    versionOf: (index) => defined?.get((versionOf?.(index) ?? 0) & ~VERSYM_HIDDEN),
  });
  return {
    table,
    importName(index) {
      const symbol = table.at(index);
      const need = needs?.get((versionOf?.(index) ?? 0) & ~VERSYM_HIDDEN);
      return { name: symbol.name, library: null, kind: importKind(symbol), ...need };
    },
  };
}

function countSymbols(file: ElfFile, dynamic: Dynamic): number {
  const { wordSize } = file.machine;
  const address = dynamic.value(DT.SYMTAB);
  const section = file.sectionHeaders.find(({ sh_type, sh_addr }) => sh_type === SHT.DYNSYM && sh_addr === address);
  if (section) return Math.floor(section.sh_size / SYMBOL_SIZE[wordSize]);
  const sysv = dynamic.reader(DT.HASH, 'the symbol hash table');
  if (sysv) return measureSysvHash(sysv).symbolCount;
  const gnu = dynamic.reader(DT.GNU_HASH, 'the GNU symbol hash table');
  return gnu ? measureGnuHash(gnu, wordSize).symbolCount : 0;
}

function readVersions(dynamic: Dynamic) {
  const indices = dynamic.reader(DT.VERSYM, 'the symbol version table');
  const needs = dynamic.reader(DT.VERNEED, 'the table of needed versions');
  const definitions = dynamic.reader(DT.VERDEF, 'the table of defined versions');
  return {
    versionOf: (index: number) =>
      indices && index * 2 + 2 <= indices.bytes.length ? indices.seek(index * 2).u16() : 0,
    needs: needs && readVersionNeeds(needs, dynamic.strings()).needs,
    defined: definitions && readVersionDefinitions(definitions, dynamic.strings()),
  };
}

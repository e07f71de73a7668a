import type { Rva } from '../../../base/address.js';
import type { Bindings } from '../../bindings.js';
import { DamagedRecords, MalformedError, tolerate, type Warn } from '../../malformed.js';
import type { MemoryMap } from '../../memory-map.js';
import { endOf, type Range } from '../../range-list.js';
import { DT, SHF, SHN, SHT, STT } from '../constants.js';
import type { ElfFile } from '../file.js';
import type { DynamicKind } from '../machines.js';
import {
  type RelocationVisitor,
  UnappliedRelocations,
  visitAndroidRelocations,
  visitRelocations,
  visitRelr,
} from '../relocation-tables.js';
import type { ElfSymbol } from '../symbol-table.js';
import type { OffsetRelocation } from '../thread-storage.js';
import type { Dynamic } from './dynamic.js';
import type { DynamicSymbols } from './symbols.js';

interface RelocationTable extends Range {
  readonly name: string;
  readonly encoding: 'rel' | 'rela' | 'relr' | 'android_rel' | 'android_rela';
}

const TABLE_TAGS: readonly (readonly [string, RelocationTable['encoding'], number, number])[] = [
  ['.relr.dyn', 'relr', DT.RELR, DT.RELRSZ],
  ['.relr.dyn', 'relr', DT.ANDROID_RELR, DT.ANDROID_RELRSZ],
  ['.rel.dyn', 'android_rel', DT.ANDROID_REL, DT.ANDROID_RELSZ],
  ['.rela.dyn', 'android_rela', DT.ANDROID_RELA, DT.ANDROID_RELASZ],
  ['.rel.dyn', 'rel', DT.REL, DT.RELSZ],
  ['.rela.dyn', 'rela', DT.RELA, DT.RELASZ],
];

/** The tables that the dynamic segment lists. */
export function dynamicRelocationTables(dynamic: Dynamic): RelocationTable[] {
  const plt = dynamic.range(DT.JMPREL, DT.PLTRELSZ);
  const tables = TABLE_TAGS.flatMap(([name, encoding, addressTag, sizeTag]) => {
    const range = dynamic.range(addressTag, sizeTag);
    if (!range) return [];
    // Some linkers count the PLT's relocations into the main table too.
    const size = plt && endOf(plt) === endOf(range) ? range.size - plt.size : range.size;
    return size > 0 ? [{ name, encoding, address: range.address, size }] : [];
  });
  const encoding = dynamic.value(DT.PLTREL) === DT.RELA ? 'rela' : 'rel';
  return plt ? [...tables, { name: `.${encoding}.plt`, encoding, ...plt }] : tables;
}

/** A static program has no dynamic segment: its start-up code applies the one table of IRELATIVE relocations. */
function staticRelocationTables(file: ElfFile, map: MemoryMap): RelocationTable[] {
  return file.sectionHeaders
    .filter(
      ({ sh_type, sh_flags, sh_size }) =>
        (sh_type === SHT.REL || sh_type === SHT.RELA) && sh_flags & SHF.ALLOC && sh_size,
    )
    .map(({ name, sh_type, sh_addr, sh_size }) => ({
      name,
      encoding: sh_type === SHT.RELA ? 'rela' : 'rel',
      address: sh_addr - map.origin,
      size: sh_size,
    }));
}

/** Does to a linked image what the dynamic linker would, short of finding other images and running resolvers. */
export class DynamicRelocator {
  /** Variables of other images that are copied into this one at load time: their sizes by address. */
  readonly copies = new Map<Rva, number>();
  /** The words that relocations show to be part of a global offset table. */
  readonly gotSlots: Rva[] = [];
  /** The code that the PLT's slots point at until they are bound. */
  readonly lazyEntries: Rva[] = [];
  readonly offsets: OffsetRelocation[] = [];
  private readonly damaged = new DamagedRecords();
  private readonly unapplied = new UnappliedRelocations();
  /** No real file has more relocations than words; packed or repeated tables could claim billions. */
  private budget: number;

  constructor(
    private readonly file: ElfFile,
    private readonly map: MemoryMap,
    private readonly symbols: DynamicSymbols | undefined,
    private readonly bindings: Bindings,
  ) {
    this.budget = file.contents.bytes.length / map.wordSize;
  }

  applyAll(dynamic: Dynamic, warn: Warn): void {
    const listed = dynamicRelocationTables(dynamic);
    const tables = listed.length > 0 ? listed : staticRelocationTables(this.file, this.map);
    for (const table of tables) {
      if (this.budget < 0) break;
      tolerate(warn, 'left out relocations', () => this.applyTable(table));
    }
    this.damaged.report(warn, 'the relocations');
    this.unapplied.report(warn, this.file.machine.arch);
  }

  private applyTable({ name, address, size, encoding }: RelocationTable): void {
    const { wordSize, dynamicKinds } = this.file.machine;
    const reader = this.map.reader(address, name, size);
    const attempt = (r_offset: number, kind: DynamicKind, symbol: number, addend: number | undefined) => {
      if (--this.budget < 0) throw reader.malformed('has more relocations than the file has words');
      try {
        this.apply(r_offset - this.map.origin, kind, symbol, addend);
      } catch (error) {
        this.damaged.note(error);
      }
    };
    const visit: RelocationVisitor = (r_offset, type, symbol, addend) => {
      const kind = dynamicKinds.get(type);
      if (!kind) this.unapplied.note(type);
      attempt(r_offset, kind ?? 'none', symbol, addend);
      if (kind === 'none' && type !== 0) this.offsets.push({ site: r_offset - this.map.origin, type, symbol, addend });
    };
    if (encoding === 'relr') visitRelr(reader, wordSize, (r_offset) => attempt(r_offset, 'relative', 0, undefined));
    else if (encoding === 'rel' || encoding === 'rela') visitRelocations(reader, wordSize, encoding === 'rela', visit);
    else visitAndroidRelocations(reader, wordSize, encoding === 'android_rela', this.budget, visit);
  }

  private apply(site: Rva, kind: DynamicKind, index: number, addend: number | undefined): void {
    if (kind === 'none') return;
    if (kind === 'copy') {
      this.copies.set(site, this.symbolAt(index).st_size);
      return;
    }
    const stored = this.map.readSite(site, this.map.wordSize);
    if (kind === 'relative') this.bindings.point(site, this.toRva(addend ?? stored));
    else if (kind === 'irelative') this.resolve(site, this.toRva(addend ?? stored));
    else if (kind === 'absolute') this.bind(site, index, addend ?? stored);
    else {
      // Without an explicit addend these have none: what the slot holds is for lazy binding.
      const lazyEntry = kind === 'jump_slot' && stored !== 0 ? this.toRva(stored) : undefined;
      this.bind(site, index, addend ?? 0, lazyEntry);
      if (lazyEntry !== undefined) this.lazyEntries.push(lazyEntry);
      this.gotSlots.push(site);
    }
  }

  private bind(site: Rva, index: number, addend: number, lazyEntry?: Rva): void {
    const { map, bindings } = this;
    const symbol = this.symbolAt(index);
    if (index === 0 || symbol.st_shndx === SHN.ABS) map.write(site, map.wordSize, symbol.st_value + addend);
    else if (symbol.st_shndx === SHN.UNDEF) {
      const lazy = lazyEntry !== undefined && map.segmentAt(lazyEntry)?.executable;
      if (lazy) map.write(site, map.wordSize, map.base + lazyEntry);
      bindings.addImport(this.symbols!.importName(index), { address: site, addend, ...(lazy && { lazyEntry }) });
    } else if (symbol.type === STT.GNU_IFUNC) this.resolve(site, this.toRva(symbol.st_value));
    else bindings.point(site, this.toRva(symbol.st_value + addend));
  }

  private resolve(site: Rva, resolver: number): void {
    if (!this.map.segmentAt(resolver)?.executable) throw new MalformedError('an IFUNC resolver lies outside the code');
    this.bindings.resolvedSlots.set(site, resolver);
  }

  private symbolAt(index: number): ElfSymbol {
    if (!this.symbols) throw new MalformedError('a relocation names a symbol, but there are no dynamic symbols');
    return this.symbols.table.at(index);
  }

  private toRva(address: number): number {
    return (this.map.wordSize === 4 ? address >>> 0 : address) - this.map.origin;
  }
}

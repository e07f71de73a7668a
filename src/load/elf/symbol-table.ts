import type { ByteReader, WordSize } from '../byte-reader.js';
import type { Import } from '../image.js';
import { DamagedRecords, MalformedError, tolerate, type Warn } from '../malformed.js';
import { StringTable } from '../string-table.js';
import { SHN, SHT, STT } from './constants.js';
import { type ElfFile, sectionContents } from './file.js';

export interface ElfSymbol {
  /** Without a version suffix. */
  readonly name: string;
  readonly st_value: number;
  readonly st_size: number;
  readonly st_shndx: number;
  /** The index of its section, or null when `st_shndx` has one of the special meanings. */
  readonly section: number | null;
  readonly type: number;
  readonly binding: number;
  readonly visibility: number;
  /** It is an old version, kept for programs that were linked long ago. */
  readonly superseded: boolean;
  /** The version that the dynamic table defines it under. */
  readonly version: string | undefined;
}

export const SYMBOL_SIZE = { 4: 16, 8: 24 };

/** In `.symtab`, `name@@VERSION` is the default version and `name@VERSION` any other. */
const VERSION_SUFFIX = /@@?[\w.+-]+$/;

interface Extras {
  /** Section numbers that do not fit `st_shndx`. */
  readonly sectionIndices?: ByteReader | undefined;
  readonly isSuperseded?: (index: number) => boolean;
  readonly versionOf?: (index: number) => string | undefined;
}

/** Decodes symbols as they are asked for, each once. */
export class SymbolTable {
  private readonly decoded = new Map<number, ElfSymbol>();
  private highestIndex = 0;

  /** Relocations may name symbols past `count`, which hash tables can give too low. */
  constructor(
    private readonly entries: ByteReader,
    private readonly count: number,
    private readonly strings: StringTable,
    private readonly wordSize: WordSize,
    private readonly extras: Extras,
  ) {}

  /** `count`, or more if a symbol past it has been asked for. */
  get countSeen(): number {
    return Math.max(this.count, this.highestIndex + 1);
  }

  at(index: number): ElfSymbol {
    let symbol = this.decoded.get(index);
    if (!symbol) {
      symbol = this.decode(index);
      this.decoded.set(index, symbol);
      this.highestIndex = Math.max(this.highestIndex, index);
    }
    return symbol;
  }

  /** Every symbol that is not damaged. */
  readAll(warn: Warn): ElfSymbol[] {
    const symbols: ElfSymbol[] = [];
    const damaged = new DamagedRecords();
    tolerate(warn, `left out the rest of ${this.entries.what}`, () => {
      for (let index = 1; index < this.count; index++) {
        try {
          symbols.push(this.at(index));
        } catch (error) {
          damaged.note(error);
        }
      }
    });
    damaged.report(warn, this.entries.what);
    return symbols;
  }

  private decode(index: number): ElfSymbol {
    const { wordSize, extras } = this;
    const start = index * SYMBOL_SIZE[wordSize];
    // The two classes have the same two groups of fields after st_name, in opposite orders.
    const [valueOffset, infoOffset] = wordSize === 4 ? [4, 12] : [8, 4];
    const reader = this.entries.seek(start);
    const spelling = this.strings.at(reader.u32());
    const st_value = reader.seek(start + valueOffset).address(wordSize);
    const st_size = reader.unsigned(wordSize);
    const st_info = reader.seek(start + infoOffset).u8();
    const st_other = reader.u8();
    const st_shndx = reader.u16();
    const suffix = spelling.includes('@') ? (VERSION_SUFFIX.exec(spelling)?.[0] ?? '') : '';
    return {
      name: suffix ? spelling.slice(0, -suffix.length) : spelling,
      st_value,
      st_size,
      st_shndx,
      section: this.sectionOf(index, st_shndx),
      type: st_info & 0xf,
      binding: st_info >> 4,
      visibility: st_other & 3,
      superseded: suffix ? !suffix.startsWith('@@') : (extras.isSuperseded?.(index) ?? false),
      version: extras.versionOf?.(index),
    };
  }

  private sectionOf(index: number, st_shndx: number): number | null {
    if (st_shndx === SHN.XINDEX) return this.extras.sectionIndices?.seek(index * 4).u32() ?? null;
    return st_shndx === SHN.UNDEF || st_shndx >= SHN.LORESERVE ? null : st_shndx;
  }
}

/** The `.symtab` section, if the file is not stripped. */
export function readStaticSymbols(file: ElfFile): SymbolTable | undefined {
  const { sectionHeaders, machine } = file;
  const index = sectionHeaders.findIndex(({ sh_type }) => sh_type === SHT.SYMTAB);
  const section = sectionHeaders[index];
  if (!section) return undefined;
  const names = sectionHeaders[section.sh_link];
  if (names?.sh_type !== SHT.STRTAB) throw new MalformedError('the symbol table has no string table');
  const indices = sectionHeaders.find(({ sh_type, sh_link }) => sh_type === SHT.SYMTAB_SHNDX && sh_link === index);
  return new SymbolTable(
    sectionContents(file, section, 'the symbol table'),
    Math.floor(section.sh_size / SYMBOL_SIZE[machine.wordSize]),
    new StringTable(sectionContents(file, names, 'the string table')),
    machine.wordSize,
    { sectionIndices: indices && sectionContents(file, indices, 'the section index table') },
  );
}

export function importKind({ type }: ElfSymbol): Import['kind'] {
  if (type === STT.FUNC || type === STT.GNU_IFUNC) return 'function';
  return type === STT.NOTYPE ? 'unknown' : 'data';
}

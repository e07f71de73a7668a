import type { Rva } from '../../../base/address.js';
import type { ByteReader } from '../../byte-reader.js';
import type { Linkage } from '../../image.js';
import { MalformedError, tolerate, type Warn } from '../../malformed.js';
import type { MemoryMap } from '../../memory-map.js';
import type { Range } from '../../range-list.js';
import { StringTable } from '../../string-table.js';
import { DT, PT } from '../constants.js';
import type { ElfFile } from '../file.js';
import { segmentRanges } from '../segments.js';

/** The dynamic segment, which is all that the system's loader reads. It has no entries in a static program. */
export class Dynamic {
  private readonly values = new Map<number, number>();
  private readonly needed: number[] = [];
  private stringTable: StringTable | undefined;

  constructor(
    file: ElfFile,
    readonly map: MemoryMap,
    warn: Warn,
  ) {
    const [segment] = segmentRanges(file, map, PT.DYNAMIC);
    if (!segment) return;
    tolerate(warn, 'left out dynamic linking information', () => {
      const reader = map.reader(segment.address, 'the dynamic segment');
      while (reader.offset < segment.size) {
        const tag = reader.signed(map.wordSize);
        const value = reader.address(map.wordSize);
        if (tag === DT.NULL) break;
        if (tag === DT.NEEDED) this.needed.push(value);
        else this.values.set(tag, value);
      }
    });
  }

  value(tag: number): number | undefined {
    return this.values.get(tag);
  }

  address(tag: number): Rva | undefined {
    const value = this.values.get(tag);
    return value === undefined ? undefined : value - this.map.origin;
  }

  /** A table that one entry locates and another measures, unless it is absent or empty. */
  range(addressTag: number, sizeTag: number): Range | undefined {
    const address = this.address(addressTag);
    const size = this.values.get(sizeTag);
    return address === undefined || !size ? undefined : { address, size };
  }

  /** A reader from the start of a table whose size no entry gives. */
  reader(tag: number, what: string): ByteReader | undefined {
    const address = this.address(tag);
    return address === undefined ? undefined : this.map.reader(address, what);
  }

  strings(): StringTable {
    if (this.stringTable) return this.stringTable;
    const reader = this.reader(DT.STRTAB, 'the dynamic string table');
    if (!reader) throw new MalformedError('there is no dynamic string table');
    this.stringTable = new StringTable(reader);
    return this.stringTable;
  }

  linkage(): Linkage {
    const text = (tag: number) => (this.values.has(tag) ? this.strings().at(this.values.get(tag)!) : undefined);
    const folders = (tag: number) => text(tag)?.split(':') ?? [];
    return { soname: text(DT.SONAME), rpath: folders(DT.RPATH), runpath: folders(DT.RUNPATH) };
  }

  libraries(): string[] {
    return this.needed.map((offset) => this.strings().at(offset));
  }
}

import type { Rva } from '../../base/address.js';
import type { ByteReader } from '../byte-reader.js';
import type { MemoryMap } from '../memory-map.js';

export const DW_EH_PE_omit = 0xff;

const FORMAT_MASK = 0x0f;
const DW_EH_PE_absptr = 0x00;
const DW_EH_PE_uleb128 = 0x01;
const DW_EH_PE_udata2 = 0x02;
const DW_EH_PE_udata4 = 0x03;
const DW_EH_PE_udata8 = 0x04;
const DW_EH_PE_signed = 0x08;
const DW_EH_PE_sleb128 = 0x09;
const DW_EH_PE_sdata2 = 0x0a;
const DW_EH_PE_sdata4 = 0x0b;
const DW_EH_PE_sdata8 = 0x0c;

const APPLICATION_MASK = 0x70;
const DW_EH_PE_pcrel = 0x10;
const DW_EH_PE_textrel = 0x20;
const DW_EH_PE_datarel = 0x30;
const DW_EH_PE_funcrel = 0x40;
const DW_EH_PE_aligned = 0x50;

const DW_EH_PE_indirect = 0x80;

/** What `DW_EH_PE_textrel` and `DW_EH_PE_datarel` pointers count from, where the format has such a thing. */
export interface PointerBases {
  readonly text?: Rva | undefined;
  readonly data?: Rva | undefined;
}

export type PointerSpace = Pick<MemoryMap, 'wordSize' | 'base' | 'reader'>;

/** Reads the `DW_EH_PE_*` encoded values of unwind tables. `reader` holds the bytes at `address`. */
export class PointerReader {
  constructor(
    readonly reader: ByteReader,
    readonly address: Rva,
    private readonly map: PointerSpace,
    private readonly bases: PointerBases,
  ) {}

  /** The bare number, as lengths and offsets are stored. */
  value(encoding: number): number {
    const { reader } = this;
    const { wordSize } = this.map;
    if ((encoding & APPLICATION_MASK) === DW_EH_PE_aligned)
      reader.skip(-(this.address + reader.offset) & (wordSize - 1));
    switch (encoding & FORMAT_MASK) {
      case DW_EH_PE_sdata4:
        return reader.i32();
      case DW_EH_PE_uleb128:
        return reader.uleb128();
      case DW_EH_PE_absptr:
        return reader.address(wordSize);
      case DW_EH_PE_signed:
        return reader.signed(wordSize);
      case DW_EH_PE_udata2:
        return reader.u16();
      case DW_EH_PE_udata4:
        return reader.u32();
      case DW_EH_PE_sleb128:
        return reader.sleb128();
      case DW_EH_PE_sdata2:
        return reader.i16();
      case DW_EH_PE_udata8:
      case DW_EH_PE_sdata8:
        return reader.i64();
      default:
        throw this.unusable(encoding);
    }
  }

  /** The length that follows a pointer with this encoding. */
  length(encoding: number): number {
    return this.value(encoding & FORMAT_MASK);
  }

  /** Null for a stored zero, which means no pointer under every encoding. The result may be unmapped. */
  pointer(encoding: number, functionStart?: Rva): number | null {
    const site = this.address + this.reader.offset;
    const value = this.value(encoding);
    if (value === 0) return null;
    const { map } = this;
    const sum = this.baseOf(encoding, site, functionStart) + value;
    const target = map.wordSize === 4 ? sum >>> 0 : sum;
    if (!(encoding & DW_EH_PE_indirect)) return target;
    return map.reader(target, 'an indirect unwind pointer').address(map.wordSize) - map.base;
  }

  private baseOf(encoding: number, site: Rva, functionStart: Rva | undefined): number {
    const application = encoding & APPLICATION_MASK;
    if (application === DW_EH_PE_pcrel) return site;
    if (application === DW_EH_PE_absptr || application === DW_EH_PE_aligned) return -this.map.base;
    const { text, data } = this.bases;
    const base = { [DW_EH_PE_textrel]: text, [DW_EH_PE_datarel]: data, [DW_EH_PE_funcrel]: functionStart }[application];
    if (base === undefined) throw this.unusable(encoding);
    return base;
  }

  private unusable(encoding: number): Error {
    return this.reader.malformed(`uses the pointer encoding 0x${encoding.toString(16)}, which has no meaning there`);
  }
}

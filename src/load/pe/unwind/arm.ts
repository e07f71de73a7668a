import type { Rva } from '../../../base/address.js';
import type { ByteReader } from '../../byte-reader.js';
import type { EntryFormat, RuntimeFunction } from './runtime-function.js';

/** ARM64 and Thumb-2 share one design, with the fields in slightly different places. */
interface Dialect {
  /** Lengths count units of this many bytes. */
  readonly unit: number;
  readonly epilogCountShift: number;
  readonly codeWordsShift: number;
  isFragment(header: number, codes: Uint8Array): boolean;
}

const FLAG = { FULL: 0, PACKED_FRAGMENT: 2, RESERVED: 3 };
const PACKED_LENGTH_MASK = 0x7ff;
const HEADER = { LENGTH: 0x3ffff, VERSION: 3 << 18, X: 1 << 20, E: 1 << 21, F: 1 << 22 };
const EPILOG_COUNT_MASK = 0x1f;
/** Ends the codes of this fragment's own prolog. Those after it describe the frame that it is entered with. */
const END_C = 0xe5;
const END = 0xe4;
/** The sizes of ARM64 codes by their first byte, where the top bits do not tell. */
const CODE_SIZES: Readonly<Record<number, number>> = { 224: 4, 226: 2, 231: 3, 248: 2, 249: 3, 250: 4, 251: 5 };
const TWO_BYTE_CODES = { mask: 0xe0, value: 0xc0 };

export const ARM64_ENTRIES = entryFormat({
  unit: 4,
  epilogCountShift: 22,
  codeWordsShift: 27,
  isFragment: (_, codes) => endOfProlog(codes) === END_C,
});

export const THUMB_ENTRIES = entryFormat({
  unit: 2,
  epilogCountShift: 23,
  codeWordsShift: 28,
  isFragment: (header) => (header & HEADER.F) !== 0,
});

function endOfProlog(codes: Uint8Array): number | undefined {
  for (let at = 0; ; ) {
    const code = codes[at];
    if (code === undefined || code === END || code === END_C) return code;
    at += CODE_SIZES[code] ?? ((code & TWO_BYTE_CODES.mask) === TWO_BYTE_CODES.value ? 2 : 1);
  }
}

function entryFormat(dialect: Dialect): EntryFormat {
  return {
    size: 8,
    read(entry, map) {
      const start = (entry.u32() & ~1) >>> 0;
      const data = entry.u32();
      const flag = data & 3;
      if (flag === FLAG.FULL) return readFull(map.reader(data, 'the unwind information'), data, start, dialect);
      if (flag === FLAG.RESERVED) throw entry.malformed('has an entry of a reserved kind');
      const end = start + ((data >> 2) & PACKED_LENGTH_MASK) * dialect.unit;
      return { start, end, fragment: flag === FLAG.PACKED_FRAGMENT };
    },
  };
}

function readFull(reader: ByteReader, address: Rva, start: Rva, dialect: Dialect): RuntimeFunction {
  const header = reader.u32();
  if (header & HEADER.VERSION) throw reader.malformed('has an unknown version');
  const isExtended = header >>> dialect.epilogCountShift === 0;
  const epilogCount = isExtended ? reader.u16() : (header >>> dialect.epilogCountShift) & EPILOG_COUNT_MASK;
  const codeWords = isExtended ? reader.u16() & 0xff : header >>> dialect.codeWordsShift;
  if (!(header & HEADER.E)) reader.skip(4 * epilogCount);
  const codes = reader.skip(4 * codeWords);
  if (header & HEADER.X) reader.skip(4);
  return {
    start,
    end: start + (header & HEADER.LENGTH) * dialect.unit,
    fragment: dialect.isFragment(header, reader.bytes.subarray(codes, codes + 4 * codeWords)),
    info: { address, size: reader.offset },
    handlerData: header & HEADER.X ? address + reader.offset : undefined,
  };
}

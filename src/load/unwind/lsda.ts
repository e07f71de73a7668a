import type { Rva } from '../../base/address.js';
import type { Handler } from '../image.js';
import { DamagedRecords, MalformedError, type Warn } from '../malformed.js';
import type { MemoryMap } from '../memory-map.js';
import { DW_EH_PE_omit, type PointerBases, PointerReader } from './encoded-pointer.js';
import { RegionTable } from './region-table.js';

export const NO_HANDLERS: readonly Handler[] = [];

/** Reads the call-site tables of the language-specific data areas that GCC and LLVM emit. */
export class LsdaReader {
  /** The bounds of the call-site tables read so far. */
  readonly extent = { start: Number.POSITIVE_INFINITY, end: 0 };
  private readonly damaged = new DamagedRecords();
  /** Keeps the work linear when many functions claim one huge table. */
  private budget: number;

  constructor(
    private readonly map: MemoryMap,
    private readonly bases: PointerBases,
  ) {
    this.budget = map.segments.reduce((sum, { bytes }) => sum + bytes.length, 0);
  }

  /** The handlers of the code in [start, end). A damaged table gives none. */
  handlers(lsda: Rva, start: Rva, end: Rva): readonly Handler[] {
    try {
      return this.readCallSites(lsda, start, end);
    } catch (error) {
      this.damaged.note(error);
      return NO_HANDLERS;
    }
  }

  /** What gcc 2 has in place of call-site tables. Undefined if it is damaged. */
  regions(address: Rva): RegionTable | undefined {
    try {
      return new RegionTable(this.map, address, () => {
        if (--this.budget < 0) throw new MalformedError('an exception table is shared by too many functions');
      });
    } catch (error) {
      this.damaged.note(error);
      return undefined;
    }
  }

  report(warn: Warn): void {
    this.damaged.report(warn, 'the exception tables');
  }

  private readCallSites(lsda: Rva, start: Rva, end: Rva): Handler[] {
    const reader = this.map.reader(lsda, 'a call-site table');
    const pointers = new PointerReader(reader, lsda, this.map, this.bases);
    const landingEncoding = reader.u8();
    const landingBase = landingEncoding === DW_EH_PE_omit ? null : pointers.pointer(landingEncoding, start);
    if (reader.u8() !== DW_EH_PE_omit) reader.uleb128(); // Where the type table is.
    const encoding = reader.u8();
    const tableEnd = reader.uleb128() + reader.offset;
    const handlers: Handler[] = [];
    for (let covered = start; reader.offset < tableEnd && covered < end; ) {
      if (--this.budget < 0) throw reader.malformed('is shared by too many functions');
      const siteStart = start + pointers.value(encoding);
      const siteEnd = siteStart + pointers.value(encoding);
      const landingOffset = pointers.value(encoding);
      reader.uleb128(); // The action.
      if (siteStart < covered || siteEnd < siteStart || siteEnd > end) {
        // In a function that LLVM splits, each part's table runs on over the headers of the parts after it.
        if (landingBase !== null) break;
        throw reader.malformed('lists code that is out of order or outside its function');
      }
      covered = siteEnd;
      if (landingOffset === 0 || siteEnd === siteStart) continue;
      const landingPad = (landingBase ?? start) + landingOffset;
      if (!this.map.segmentAt(landingPad)?.executable) throw reader.malformed('has a landing pad outside the code');
      handlers.push({ start: siteStart, end: siteEnd, landingPad });
    }
    this.extent.start = Math.min(this.extent.start, lsda);
    this.extent.end = Math.max(this.extent.end, lsda + reader.offset);
    return handlers;
  }
}

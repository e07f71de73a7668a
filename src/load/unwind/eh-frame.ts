import { formatAddress } from '../../base/address.js';
import type { ByteReader } from '../byte-reader.js';
import type { Arch, UnwindRange } from '../image.js';
import { DamagedRecords, tolerate, type Warn } from '../malformed.js';
import type { MemoryMap } from '../memory-map.js';
import { endOf, type Range } from '../range-list.js';
import { DW_EH_PE_omit, type PointerBases, PointerReader, type PointerSpace } from './encoded-pointer.js';
import { EMPTY_FRAME, type FrameState, firstRow, isFreshCall } from './frame-state.js';
import { type LsdaReader, NO_HANDLERS } from './lsda.js';
import type { RegionTable } from './region-table.js';

export interface UnwindContext {
  readonly map: MemoryMap;
  readonly arch: Arch;
  /** False for an object file, whose tables no linker has added to. */
  readonly linked: boolean;
  readonly bases: PointerBases;
  readonly lsdas: LsdaReader;
  readonly warn: Warn;
}

/** A common information entry: what a group of frame description entries (FDEs) share. */
export interface Cie {
  pointerEncoding: number;
  lsdaEncoding: number;
  hasAugmentationData: boolean;
  signalFrame: boolean;
  dataAlignment: number;
  initialState: FrameState;
  regions: RegionTable | undefined;
}

const CIE_ID = 0;
const CIE_VERSIONS = [1, 3, 4];
const EXTENDED_LENGTH = 0xffffffff;

/** The length of the record that starts here, without the length field; 0 for a terminator. */
export function readRecordLength(reader: ByteReader): number {
  const length = reader.u32();
  return length === EXTENDED_LENGTH ? reader.u64() : length;
}

/** The code ranges that an `.eh_frame` section describes, in its own order. */
export function readEhFrame(section: Range, context: UnwindContext): UnwindRange[] {
  const { map, bases, warn } = context;
  const ranges: UnwindRange[] = [];
  const damaged = new DamagedRecords();
  tolerate(warn, 'left out the rest of the unwind data', () => {
    const reader = map.reader(section.address, '.eh_frame', section.size);
    const pointers = new PointerReader(reader, section.address, map, bases);
    const cies = new Map<number, Cie>();
    while (reader.remaining >= 4) {
      const start = reader.offset;
      const length = readRecordLength(reader);
      // Partial links leave terminators in the middle.
      if (length === 0) continue;
      const body = reader.skip(length);
      const end = body + length;
      try {
        const id = reader.seek(body).u32();
        if (id === CIE_ID) cies.set(start, readCie(pointers, end, context));
        else {
          const cie = cies.get(body - id);
          if (!cie) throw reader.malformed(`has no CIE for the FDE at offset ${start}`);
          const range = readFde(pointers, end, cie, context);
          if (range) ranges.push({ ...range, follows: ranges.at(-1)?.start ?? range.start });
        }
      } catch (error) {
        damaged.note(error);
      }
      reader.seek(end);
    }
  });
  damaged.report(warn, 'the unwind data');
  return ranges;
}

export function readCie(
  pointers: PointerReader,
  end: number,
  { map, lsdas }: { map: PointerSpace; lsdas?: LsdaReader },
): Cie {
  const { reader } = pointers;
  const version = reader.u8();
  if (!CIE_VERSIONS.includes(version)) throw reader.malformed(`has a CIE of the unknown version ${version}`);
  const augmentation = reader.cString();
  const hasAugmentationData = augmentation.startsWith('z');
  const table = augmentation === 'eh' ? reader.address(map.wordSize) : undefined;
  if (augmentation && !hasAugmentationData && table === undefined)
    throw reader.malformed('has a CIE with an unknown augmentation');
  if (version === 4) reader.skip(2); // The sizes of addresses and segment selectors.
  reader.uleb128(); // The code alignment.
  const dataAlignment = reader.sleb128();
  if (version === 1) reader.u8();
  else reader.uleb128(); // Either way, the return address column.
  const cie: Cie = {
    pointerEncoding: 0,
    lsdaEncoding: DW_EH_PE_omit,
    hasAugmentationData,
    signalFrame: augmentation.includes('S'),
    dataAlignment,
    initialState: EMPTY_FRAME,
    regions: table && map.wordSize === 4 ? lsdas?.regions(table - map.base) : undefined,
  };
  if (hasAugmentationData) readAugmentationData(pointers, augmentation, cie);
  cie.initialState = firstRow(reader, end, EMPTY_FRAME, dataAlignment);
  return cie;
}

function readAugmentationData(pointers: PointerReader, augmentation: string, cie: Cie): void {
  const { reader } = pointers;
  const end = reader.uleb128() + reader.offset;
  for (const letter of augmentation) {
    if (letter === 'R') cie.pointerEncoding = reader.u8();
    else if (letter === 'L') cie.lsdaEncoding = reader.u8();
    else if (letter === 'P') pointers.value(reader.u8());
    // These have no data. An unknown letter may have some, which hides that of the letters after it.
    else if (!'zSBG'.includes(letter)) break;
  }
  reader.seek(end);
}

/** Null for the entry of a function that the linker dropped, or of an empty one. */
function readFde(pointers: PointerReader, recordEnd: number, cie: Cie, context: UnwindContext): UnwindRange | null {
  const { reader } = pointers;
  const { map, arch } = context;
  const start = pointers.pointer(cie.pointerEncoding);
  const size = pointers.length(cie.pointerEncoding);
  if (start === null || size === 0) return null;
  const end = start + size;
  const segment = map.segmentAt(end - 1);
  if (!segment?.executable || size < 0 || start < segment.address - 1 || end > endOf(segment)) {
    throw reader.malformed(`describes ${size} bytes at ${formatAddress(map.base + start)}, which are not code`);
  }
  let lsda: number | null = null;
  if (cie.hasAugmentationData) {
    const dataEnd = reader.uleb128() + reader.offset;
    if (cie.lsdaEncoding !== DW_EH_PE_omit && reader.offset < dataEnd) lsda = pointers.pointer(cie.lsdaEncoding, start);
    reader.seek(dataEnd);
  }
  const fresh = isFreshCall(firstRow(reader, recordEnd, cie.initialState, cie.dataAlignment), arch);
  const handlers =
    lsda === null ? (cie.regions?.handlers(start, end) ?? NO_HANDLERS) : context.lsdas.handlers(lsda, start, end);
  // A signal trampoline is returned into, and unwinders look up the byte before a return address, so its entry
  // starts one byte before its aligned code. The kernel sets its frame up, yet it is part of no other function.
  const early = cie.signalFrame && !fresh && start % 2 === 1;
  const first = Math.max(segment.address, early ? start + 1 : start);
  return first < end ? { start: first, end, fragment: !fresh && !cie.signalFrame, handlers } : null;
}

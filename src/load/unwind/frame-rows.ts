import { type Rva, signedAddress } from '../../base/address.js';
import { ByteReader } from '../byte-reader.js';
import type { Image } from '../image.js';
import { tolerate } from '../malformed.js';
import { type Cie, readCie } from './eh-frame.js';
import { PointerReader, type PointerSpace } from './encoded-pointer.js';
import { allRows, type FrameState } from './frame-state.js';

/** `.debug_frame`, and the address that it gives to RVA 0. */
export interface DebugFrame {
  readonly reader: ByteReader;
  readonly origin: number;
}

/** Reads the rows of one function's call frame table. */
export type Rows = () => FrameState[];

const EH_FRAME = /^(\.|__)eh_fram/;
const DWARF64_MARK = 0xffffffff;
const DEBUG_CIE_ID = -1;

/** Damage here only leaves variables out, and the loader has reported that of `.eh_frame`. */
const ignore = () => {};

/** The call frame tables of `.eh_frame` and `.debug_frame`, by the start of their code. */
export function indexFrameRows(
  { sections, memory, base }: Image,
  wordSize: PointerSpace['wordSize'],
  debugFrame: () => DebugFrame | undefined,
): Map<Rva, Rows> {
  const index = new Map<Rva, Rows>();
  const reader = (address: Rva, what: string, size?: number) => new ByteReader(memory.bytesAt(address, size), what);
  for (const { address, size, name } of sections.filter((section) => EH_FRAME.test(section.name))) {
    const map = { wordSize, base: signedAddress(base), reader };
    tolerate(ignore, '', () => addRecords(index, reader(address, name, size), address, map));
  }
  tolerate(ignore, '', () => {
    const debug = debugFrame();
    if (debug) addRecords(index, debug.reader, undefined, { wordSize, base: debug.origin, reader });
  });
  return index;
}

/** `.debug_frame` has no `address`. It marks its CIEs otherwise, and finds them by their offset in the section. */
function addRecords(index: Map<Rva, Rows>, reader: ByteReader, address: Rva | undefined, map: PointerSpace): void {
  const isMapped = address !== undefined;
  const pointers = new PointerReader(reader, address ?? 0, map, {});
  const cies = new Map<number, Cie>();
  while (reader.remaining >= 4) {
    const start = reader.offset;
    const short = reader.u32();
    const length = short === DWARF64_MARK ? reader.u64() : short;
    if (length === 0) continue;
    const body = reader.skip(length);
    const end = body + length;
    const id = reader.seek(body).signed(short === DWARF64_MARK && !isMapped ? 8 : 4);
    const cie = cies.get(isMapped ? body - id : id);
    if (id === (isMapped ? 0 : DEBUG_CIE_ID)) cies.set(start, readCie(pointers, end, { map }));
    else if (cie) {
      const code = pointers.pointer(cie.pointerEncoding);
      pointers.length(cie.pointerEncoding);
      if (cie.hasAugmentationData) reader.skip(reader.uleb128());
      const first = reader.offset;
      const rows = () => allRows(reader.seek(first), end, cie.initialState, cie.dataAlignment);
      if (code !== null && !index.has(code)) index.set(code, () => tolerate(ignore, '', rows) ?? []);
    }
    reader.seek(end);
  }
}

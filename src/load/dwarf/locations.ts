import type { ByteReader } from '../byte-reader.js';
import { DW_AT, DW_LLE, DW_OP } from './constants.js';
import type { Entry, Unit } from './unit.js';

/** An address as a distance from the frame base, the canonical frame address, or a register by its DWARF number. */
export interface Place {
  readonly from: 'frame' | 'cfa' | number;
  readonly offset: number;
}

export interface Location {
  /** A list gives an expression for each stretch of the code. */
  readonly isList: boolean;
  readonly expressions: readonly ByteReader[];
}

export function readLocation(entry: Entry, attribute: number): Location | undefined {
  const { unit } = entry;
  const value = unit.value(entry, attribute);
  if (!value) return undefined;
  const { meaning, reader, number } = value;
  if (meaning === 'block') return { isList: false, expressions: [reader.slice(number, reader.offset - number)] };
  const list = unit.version === 5 ? readList(unit, number, meaning === 'list_index') : readOldList(unit, number);
  return { isList: true, expressions: [...list] };
}

/** The memory that an expression names with one operation. Longer ones are for pieces, or for computed values. */
export function placeOf(expression: ByteReader): Place | undefined {
  const operation = expression.seek(0).remaining > 0 ? expression.u8() : 0;
  const isRegister = operation >= DW_OP.breg0 && operation <= DW_OP.breg31;
  if (!isRegister && operation !== DW_OP.fbreg) return undefined;
  const offset = expression.sleb128();
  return expression.remaining === 0 ? { from: isRegister ? operation - DW_OP.breg0 : 'frame', offset } : undefined;
}

/** As a frame base, a register stands for the address that it holds. */
export function frameBaseOf(expression: ByteReader): Place | undefined {
  if (expression.bytes.length !== 1) return placeOf(expression);
  const operation = expression.bytes[0]!;
  if (operation === DW_OP.call_frame_cfa) return { from: 'cfa', offset: 0 };
  return operation >= DW_OP.reg0 && operation <= DW_OP.reg31 ? { from: operation - DW_OP.reg0, offset: 0 } : undefined;
}

function* readOldList({ sections, addressSize }: Unit, offset: number): Generator<ByteReader> {
  const selectsBase = addressSize === 4 ? 0xffffffff : -1;
  for (const reader = sections.reader('loc', offset); ; sections.spend(1)) {
    const [start, end] = [reader.address(addressSize), reader.address(addressSize)];
    if (start === 0 && end === 0) return;
    if (start !== selectsBase) yield counted(reader, reader.u16());
  }
}

function* readList(unit: Unit, list: number, indexed: boolean): Generator<ByteReader> {
  const { sections, addressSize, offsetSize } = unit;
  const reader = sections.reader('loclists');
  const table = unit.constant(unit.root, DW_AT.loclists_base) ?? 0;
  reader.seek(indexed ? table + reader.seek(table + list * offsetSize).unsigned(offsetSize) : list);
  for (let kind = reader.u8(); kind !== DW_LLE.end_of_list; kind = reader.u8()) {
    sections.spend(1);
    const layout = ENTRY_LAYOUTS[kind];
    if (!layout) throw reader.malformed(`has an entry of the unknown kind ${kind}`);
    reader.skip(layout.addresses * addressSize);
    for (let left = layout.numbers; left > 0; left--) reader.uleb128();
    if (layout.located) yield counted(reader, reader.uleb128());
  }
}

/** What follows the kind of an entry: addresses, then LEB128 numbers, then perhaps an expression. */
const ENTRY_LAYOUTS: Readonly<Record<number, { addresses: number; numbers: number; located: boolean }>> = {
  [DW_LLE.base_addressx]: { addresses: 0, numbers: 1, located: false },
  [DW_LLE.startx_endx]: { addresses: 0, numbers: 2, located: true },
  [DW_LLE.startx_length]: { addresses: 0, numbers: 2, located: true },
  [DW_LLE.offset_pair]: { addresses: 0, numbers: 2, located: true },
  [DW_LLE.default_location]: { addresses: 0, numbers: 0, located: true },
  [DW_LLE.base_address]: { addresses: 1, numbers: 0, located: false },
  [DW_LLE.start_end]: { addresses: 2, numbers: 0, located: true },
  [DW_LLE.start_length]: { addresses: 1, numbers: 1, located: true },
  [DW_LLE.GNU_view_pair]: { addresses: 0, numbers: 2, located: false },
};

function counted(reader: ByteReader, size: number): ByteReader {
  return reader.slice(reader.skip(size), size);
}

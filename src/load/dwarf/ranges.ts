import type { Range } from '../range-list.js';
import { DW_AT, DW_RLE } from './constants.js';
import type { Value } from './forms.js';
import type { Entry, Unit } from './unit.js';

type Add = (start: number, end: number) => void;

/** What linkers leave as the address of code that they discarded: 0, 1, -1 or -2. */
export function isTombstone(address: number): boolean {
  return (address >= -2 && address <= 1) || address === 0xffffffff || address === 0xfffffffe;
}

/** The code of a function or a unit, at its link-time addresses, in the order that the compiler lists it. */
export function readRanges(entry: Entry, fitsAtZero?: (size: number) => boolean): Range[] {
  const { unit } = entry;
  const ranges: Range[] = [];
  const add: Add = (address, end) => {
    const isKept = address === 0 ? fitsAtZero?.(end) : !isTombstone(address);
    if (end > address && isKept) ranges.push({ address, size: end - address });
  };
  const list = unit.value(entry, DW_AT.ranges);
  if (list) {
    const base = unit.address(unit.value(unit.root, DW_AT.low_pc)) ?? 0;
    (unit.version === 5 ? readRangeList : readAddressPairs)(unit, list, base, add);
    return ranges;
  }
  const low = unit.address(unit.value(entry, DW_AT.low_pc));
  const high = unit.value(entry, DW_AT.high_pc);
  if (low !== undefined && high) add(low, unit.address(high) ?? low + high.number);
  return ranges;
}

function readAddressPairs({ sections, addressSize }: Unit, list: Value, unitBase: number, add: Add): void {
  const reader = sections.reader('ranges', list.number);
  const selectsBase = addressSize === 4 ? 0xffffffff : -1;
  for (let base = unitBase, discarded = false; ; sections.spend(1)) {
    const [start, end] = [reader.address(addressSize), reader.address(addressSize)];
    if (start === 0 && end === 0) return;
    if (start === selectsBase) [base, discarded] = [end, end !== 0 && isTombstone(end)];
    else if (!discarded) add(base + start, base + end);
  }
}

function readRangeList(unit: Unit, list: Value, unitBase: number, add: Add): void {
  const { sections, addressSize, offsetSize } = unit;
  const reader = sections.reader('rnglists');
  const table = unit.constant(unit.root, DW_AT.rnglists_base) ?? 0;
  const indexed = list.meaning === 'list_index';
  reader.seek(indexed ? table + reader.seek(table + list.number * offsetSize).unsigned(offsetSize) : list.number);
  const byIndex = () => unit.indexedAddress(reader.uleb128());
  const inPlace = () => reader.address(addressSize);
  for (let base = unitBase, discarded = false; ; sections.spend(1)) {
    const kind = reader.u8();
    switch (kind) {
      case DW_RLE.end_of_list:
        return;
      case DW_RLE.base_addressx:
      case DW_RLE.base_address:
        base = kind === DW_RLE.base_address ? inPlace() : byIndex();
        discarded = isTombstone(base);
        break;
      case DW_RLE.offset_pair: {
        const [start, end] = [reader.uleb128(), reader.uleb128()];
        if (!discarded || base + start === 0) add(base + start, base + end);
        break;
      }
      case DW_RLE.startx_endx:
        add(byIndex(), byIndex());
        break;
      case DW_RLE.start_end:
        add(inPlace(), inPlace());
        break;
      case DW_RLE.startx_length:
      case DW_RLE.start_length: {
        const start = kind === DW_RLE.start_length ? inPlace() : byIndex();
        add(start, start + reader.uleb128());
        break;
      }
      default:
        throw reader.malformed(`has an entry of the unknown kind ${kind}`);
    }
  }
}

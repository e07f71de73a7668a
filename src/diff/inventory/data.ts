import { formatAddress, type Rva, unsignedAddress } from '../../base/address.js';
import type { ChangedData } from '../compare/initial-data.js';
import type { RunIndex } from '../index/run-index.js';
import type { DataDiff, DiffedData } from '../result.js';

const BYTES_SHOWN = 8;
const WORD_SIZE = 4;

export function describeData(before: RunIndex, after: RunIndex, change: ChangedData): DataDiff {
  const holdsText = ({ places }: RunIndex, address: Rva) => change.offset < (places.stringAt(address)?.size ?? 0);
  const isText = holdsText(before, change.before) && holdsText(after, change.after);
  const offset = isText ? 0 : change.offset - (change.offset % WORD_SIZE);
  const side = (run: RunIndex, address: Rva): DiffedData => {
    const { places, spans } = run;
    const { threadLocals, view } = places;
    const place = threadLocals.has(address) ? threadLocals.storage!.template + address - threadLocals.base : address;
    const left = places.bytesLeft(address);
    return {
      address: unsignedAddress(view.origin + place),
      name: nameAt(run, address) ?? `data_${formatAddress(view.origin + address).slice(2)}`,
      size: change.offset < left ? left : spans.at(address).whole,
      value: isText ? JSON.stringify(places.textAt(address)) : valueAt(run, address + offset, change.size - offset),
    };
  };
  return { old: side(before, change.before), new: side(after, change.after), offset };
}

function nameAt({ places }: RunIndex, address: Rva): string | undefined {
  const item = places.itemAt(address);
  return item && (item.address === address ? item.name : `${item.name}+0x${(address - item.address).toString(16)}`);
}

function valueAt(run: RunIndex, address: Rva, size: number): string {
  const { places, functions } = run;
  const [pointer, imported] = [places.linkAt(address)?.target, places.importAt(address)];
  if (imported !== undefined) return `&${imported}`;
  if (pointer === undefined) {
    const bytes = Array.from({ length: Math.min(size, BYTES_SHOWN) }, (_, i) => places.byteAt(address + i));
    return bytes.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
  }
  const [text, callee] = [places.textAt(pointer), places.functionAt(pointer)];
  if (text !== undefined) return `&${JSON.stringify(text)}`;
  return `&${callee === undefined ? (nameAt(run, pointer) ?? `rva:0x${pointer.toString(16)}`) : functions[callee]!.name}`;
}

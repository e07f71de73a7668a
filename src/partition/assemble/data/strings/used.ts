import type { Rva } from '../../../../base/address.js';
import {
  continuesCharacter,
  type FoundString,
  measureString,
  textLength,
  utf8Length,
} from '../../../../base/read-string.js';
import type { ImageView } from '../../../../dataflow/image-view.js';
import type { DataUse } from '../../references.js';
import { byAddress, type Draft, draft } from '../draft.js';
import { CountedStrings, type TextRun } from './counted.js';
import type { StatedLengths } from './lengths.js';
import { MIN_PLAIN_TEXT } from './loose.js';

/** A wide string or a log level starts with at most so many bytes that read as UTF-8. */
const MAX_NARROW_START = 2;
/** The second number of a table lies within so many bytes. */
const TABLE_START = 16;

/** The strings at those of the ascending `addresses` that have one, by address. */
export function usedStrings(
  view: ImageView,
  addresses: Float64Array,
  uses: ReadonlyMap<Rva, DataUse>,
  lengths: StatedLengths,
): Draft[] {
  const { memory } = view.image;
  const found: Draft[] = [];
  const runs: TextRun[] = [];
  const terminated = (address: Rva, { size, encoding }: FoundString, next: Rva) => {
    const isText = view.pointerAt(address) === undefined && isString(view, address, size, uses.get(address)!, next);
    if (isText) found.push(draft(address, size, 'string', { encoding }));
  };
  const others: Parameters<typeof terminated>[] = [];
  const following = new Map<TextRun, Rva>();
  for (let index = 0; index < addresses.length; ) {
    const address = addresses[index]!;
    const bytes = memory.bytesAt(address);
    // The base of a Windows image starts with letters, as a pointer may.
    const isAddress = view.image.pointers.has(address) || (address === 0 && view.image.format === 'pe');
    const length = isAddress ? 0 : utf8Length(bytes);
    const other = length <= MAX_NARROW_START && !isAddress ? measureString(bytes) : undefined;
    const first = index++;
    if (length === 0 || (other && other.encoding !== 'utf-8')) {
      if (other) others.push([address, other, addresses[index] ?? Infinity]);
      continue;
    }
    while (addresses[index]! < address + length) index++;
    const run = {
      members: [...addresses.subarray(first, index)],
      end: address + length,
      terminated: bytes[length] === 0,
    };
    runs.push(run);
    following.set(run, addresses[index] ?? Infinity);
  }
  const isConstant = ({ members }: TextRun) => view.isConstant(members[0]!);
  const counted = new CountedStrings(view, runs.filter(isConstant), uses, lengths);
  for (const [address, other, next] of others) {
    // Go's type records point at names that start with a zero.
    const isStrayZero = other.size === 1 && counted.programCounts && uses.get(address)!.sites.length === 0;
    if (!isStrayZero) terminated(address, other, next);
  }
  for (const run of runs) {
    const pieces = isConstant(run) ? counted.split(run) : undefined;
    for (const piece of pieces ?? []) found.push(piece);
    for (const address of pieces || !run.terminated ? [] : run.members) {
      if (!continuesCharacter(memory.read(address, 1)!))
        terminated(address, { size: run.end + 1 - address, encoding: 'utf-8' }, following.get(run)!);
    }
  }
  return found.sort(byAddress);
}

/** Text this short is also how a table of small numbers starts, so its neighbours decide. */
function isString(view: ImageView, address: Rva, size: number, use: DataUse, next: Rva): boolean {
  if (!use.addressTaken) return size > Math.max(use.size, 8) && view.isConstant(address);
  if (size > MIN_PLAIN_TEXT) return true;
  if (!view.isConstant(address)) return false;
  const { memory } = view.image;
  const followsText = textLength(memory.bytesAt(address - 1, 1), 0) > 0;
  if (size === 1) return followsText || textLength(memory.bytesAt(address + 1, 2), 0) === 2;
  if (followsText) return true;
  if (address % 2 === 0 && goesOnAsNumbers(view, address + size, Math.min(next, address + TABLE_START))) return false;
  return size > 2 || address % 4 !== 0 || memory.read(address + size, 2) !== 0 || isPaddedText(view, address);
}

/** What follows is no text, and nothing else uses it. */
function goesOnAsNumbers(view: ImageView, start: Rva, end: Rva): boolean {
  const section = view.sectionAt(start - 1);
  if (section?.role !== 'data') return false;
  const bytes = view.image.memory.bytesAt(start, Math.max(0, Math.min(end, section.address + section.size) - start));
  return bytes.some((byte, at) => byte !== 0 && textLength(bytes, at) === 0);
}

/** Some compilers align every string, and so leave zeros between this one and the next. */
function isPaddedText({ image, isa }: ImageView, address: Rva): boolean {
  const next = image.memory.bytesAt(address + isa.pointerSize, 2);
  return textLength(next, 0) === 2 || textLength(image.memory.bytesAt(address - isa.pointerSize, 2), 0) === 2;
}

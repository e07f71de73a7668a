import { constants } from 'node:buffer';
import { formatAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { indexOfRange } from '../../load/range-list.js';
import type { OpenRun } from '../runs/open.js';

/** `Data.bytes`. Null for what the loader fills with zeros, which may be far larger than the file. */
export function hexBytes({ image, run }: OpenRun, address: number, size: number): string | null {
  const start = address - run.base;
  const held = image.memory.bytesAt(start, size);
  if (held.length === 0) return null;
  // A page of the file may reach into the zero-filled section that follows its data.
  const section = image.sections[indexOfRange(image.sections, start)];
  if (section?.fileOffset === null && held.every((byte) => byte === 0)) return null;
  if (2 * size > constants.MAX_STRING_LENGTH) {
    throw new BingraphError(`the data at ${formatAddress(address)} is too large for one string; filter by size first`);
  }
  return Buffer.from(held.buffer, held.byteOffset, held.length)
    .toString('hex')
    .padEnd(2 * size, '0');
}

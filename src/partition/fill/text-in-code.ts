import type { Rva } from '../../base/address.js';
import { textLength } from '../../base/read-string.js';
import type { ImageView } from '../../dataflow/image-view.js';

const WINDOW = 1024;
const INT3 = 0xcc;
const SHORTEST = 2;
const SHORTEST_WIDE = 4;
/** No run of x86 instructions this long is made of letters. */
const CONVINCING_LENGTH = 16;
/** More zeros than a 32-bit immediate has. */
const CONVINCING_ZEROS = 5;
/** Shorter text proves nothing about the text beside it: `push esi; push 0` is "Vj" and a zero. */
const NEIGHBOUR_LENGTH = 4;

/**
 * The size of the string at an address among the code, with its terminator; 0 unless what surrounds it shows that it
 * is one. Drivers keep theirs there, and on x86 the letters P to W are pushes, so "STATUS" looks like a prologue.
 */
export function stringSizeAt({ image, isa }: ImageView, address: Rva, followsString: boolean): number {
  // Much Thumb code is made of letters and zeros.
  if (isa.name === 'arm') return 0;
  const bytes = image.memory.bytesAt(address, WINDOW);
  const wide = wideLength(bytes);
  if (wide >= SHORTEST_WIDE * isa.alignment) return 2 * wide + 2;
  const length = asciiLength(bytes, 0);
  if (length < SHORTEST) return 0;
  let end = length;
  while (bytes[end] === 0) end++;
  const isPadded = end - length >= CONVINCING_ZEROS || (isa.alignment === 1 && bytes[end] === INT3);
  const next = asciiLength(bytes, end);
  const isInList = length >= NEIGHBOUR_LENGTH && (followsString || length + next >= CONVINCING_LENGTH);
  // `push` of an address below 16 MB may be four letters and a zero, but padding does not follow it.
  return isPadded || (isa.alignment === 1 && isInList) ? length + 1 : 0;
}

/** Of zero-terminated text, else 0. */
function asciiLength(bytes: Uint8Array, offset: number): number {
  const end = offset + textLength(bytes, offset);
  return bytes[end] === 0 && bytes.subarray(offset, end).every((byte) => byte < 0x80) ? end - offset : 0;
}

function wideLength(bytes: Uint8Array): number {
  let end = 0;
  while (bytes[end + 1] === 0 && bytes[end]! < 0x80 && textLength(bytes, end) === 1) end += 2;
  return bytes[end] === 0 && bytes[end + 1] === 0 ? end / 2 : 0;
}

import type { DataContents } from '../../api/inspect/data-contents.js';
import { formatAddress } from '../../base/address.js';
import { quoteText } from '../../base/quote.js';
import { escapeTerminal } from '../formats/escape.js';

const BYTES_PER_LINE = 16;
const UNPRINTABLE = /[^ -~]/g;

/** A hex dump from `address`. Each pointer starts a line, which names what it leads to in place of the characters. */
export function contentLines({ bytes: hex, omitted, pointers }: DataContents, address: bigint): string[] {
  if (hex === null) return ['  zero when the binary is loaded'];
  const bytes = Buffer.from(hex, 'hex');
  const lines: string[] = [];
  for (let offset = 0, next = 0; offset < bytes.length; ) {
    const site = address + BigInt(offset);
    const pointer = pointers[next]?.site === site ? pointers[next++] : undefined;
    const end = Math.min(
      offset + BYTES_PER_LINE,
      Number((pointers[next]?.site ?? address + BigInt(bytes.length)) - address),
    );
    const part = bytes.subarray(offset, end);
    const pairs = part.toString('hex').replace(/..(?!$)/g, '$& ');
    const target = pointer && `→ ${pointer.text === null ? pointer.name : quoteText(pointer.text)}`;
    const meaning = target ?? part.toString('latin1').replace(UNPRINTABLE, '.');
    lines.push(escapeTerminal(`  ${formatAddress(site)}  ${pairs.padEnd(3 * BYTES_PER_LINE - 1)}  ${meaning}`));
    offset = end;
  }
  if (omitted > 0) lines.push(`  ${omitted} more bytes from ${formatAddress(address + BigInt(bytes.length))}`);
  return lines;
}

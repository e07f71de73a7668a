import { textLength, utf8Length } from '../../../../base/read-string.js';
import { floorIndex } from '../../../../base/search.js';
import { COVERED, type CodeMap, DATA } from '../../../code/code-map.js';
import { type Draft, draft, reachOf } from '../draft.js';

/** Shorter text is more likely a number, unless something speaks for it. */
export const MIN_PLAIN_TEXT = 4;

/** Text that nothing is known to point at. `known` is by address. */
export function looseStrings(code: CodeMap, known: readonly Draft[]): Draft[] {
  const { sections, memory, kind } = code.view.image;
  const found: Draft[] = [];
  const reach = reachOf(known);
  const countedStarts = known.flatMap(({ address, counted }) => (counted ? address : []));
  for (const section of sections) {
    const isMixed = section.role === 'code' && kind === 'firmware';
    if (section.role !== 'data' && !isMixed) continue;
    const bytes = memory.bytesAt(section.address, section.size);
    for (let offset = 0, length = 0; offset < bytes.length; offset += length + 1) {
      length = textLength(bytes, offset);
      if (length < MIN_PLAIN_TEXT || bytes[offset + length] !== 0) continue;
      const address = section.address + offset;
      const end = address + length;
      if (address < reach(address) || (isMixed && code.find(address, end, COVERED | DATA) < end)) continue;
      // The zero after a row of counted strings ends none of them.
      const isInRow = (countedStarts[floorIndex(countedStarts, address) + 1] ?? end) < end;
      if (!isInRow && utf8Length(bytes.subarray(offset)) === length)
        found.push(draft(address, length + 1, 'string', { encoding: 'utf-8' }));
    }
  }
  return found;
}

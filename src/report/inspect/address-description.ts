import type { AddressDescription, AddressRange } from '../../api/inspect/describe-address.js';
import { formatAddress } from '../../base/address.js';
import { quoteText } from '../../base/quote.js';
import type { Rows } from '../../base/rows.js';
import { jsonDocument } from '../formats/document.js';
import { escapeTerminal } from '../formats/escape.js';
import { type Fact, factLines } from '../formats/facts.js';
import { formatRows, type RowFormat } from '../formats/rows.js';
import { contentLines } from './data-contents.js';

/** `table` is for people, `json` is one object, and the other formats have a row for each use. */
export function formatAddressDescription(description: AddressDescription, format: RowFormat): Iterable<string> {
  if (format === 'json') return [jsonDocument(description)];
  const uses = formatRows(rowsOfUses(description), format);
  if (format !== 'table') return uses;
  return [
    escapeTerminal(`${formatAddress(description.address)} in ${description.run}`),
    ...factLines(facts(description)),
    ...(description.contents ? ['', ...contentLines(description.contents, description.address)] : []),
    ...(countUses(description) > 0 ? ['', ...uses] : []),
  ];
}

function facts({ address, rva, fileOffset, section, extent, blocks, data, ...rest }: AddressDescription): Fact[] {
  const within = (owner: { name: string; address: bigint }): string => {
    const offset = address - owner.address;
    if (offset === 0n) return owner.name;
    return offset > 0n ? `${owner.name}+${formatAddress(offset)}` : `${owner.name}-${formatAddress(-offset)}`;
  };
  const found: Fact[] = [
    ['rva', formatAddress(rva)],
    ['file offset', fileOffset === null ? 'none' : formatAddress(fileOffset)],
    ['section', section ? `${within(section)}, ${section.permissions}` : 'none'],
    ['usage', `${extent.usage}, ${span(extent)}`],
  ];
  if (rest.function) found.push(['entry of', rest.function.name]);
  for (const block of blocks) found.push(['code', `${within(block.function)}, in the block ${span(block)}`]);
  for (const item of data) {
    found.push([item.kind, `${within(item)}, ${span(item)}${item.text === null ? '' : `, ${quoteText(item.text)}`}`]);
  }
  if (rest.function || data.length > 0) found.push(['uses', String(countUses(rest))]);
  return found;
}

function countUses({ uses, pointers }: Pick<AddressDescription, 'uses' | 'pointers'>): number {
  return uses.length + pointers.length;
}

/** A pointer's row has the data item that holds it in place of a function. */
function rowsOfUses({ uses, pointers }: AddressDescription): Rows {
  return {
    columns: ['site', 'kind', 'address', 'function'],
    rows: [
      ...uses.map((use) => [formatAddress(use.site), use.kind, formatAddress(use.address), use.function.name]),
      ...pointers.map((use) => [formatAddress(use.site), 'pointer', formatAddress(use.address), use.data.name]),
    ],
  };
}

function span({ address, size }: AddressRange): string {
  return `${formatAddress(address)}..${formatAddress(address + BigInt(size))}`;
}

import { formatAddress } from '../../base/address.js';
import type { DiffLine, DiffListing, DiffRow } from '../../diff/listing/result.js';
import { escapeTerminal } from '../formats/escape.js';

export const DEFAULT_CONTEXT = 3;

/** A report is for reading; `--function` has no such limit. */
const MOST_REPORTED_ROWS = 1000;
const MNEMONIC_WIDTH = 7;
/** Names, numbers and the words of strings stay whole. */
const TOKEN = /[\p{L}\p{N}_.@$]+|\s+|./gu;

/** A row, or words that stand for the rows left out. */
export type ShownRow = DiffRow | string;

/** Escaped text in stretches. Those at odd positions differ from the other side. */
export type Stretches = readonly string[];

export const ROW_MARKS = { equal: ' ', changed: '|', added: '+', removed: '-' } as const;

/** The rows that differ, with `context` rows around each. An unchanged function is shown whole. */
export function foldRows({ rows, status }: DiffListing, context: number): ShownRow[] {
  if (rows.length === 0) return ['no code in this file'];
  const shown: ShownRow[] = [];
  const reach = status === 'unchanged' ? rows.length : context;
  for (let start = 0; start < rows.length; ) {
    let end = start;
    while (rows[end]?.status === 'equal' && !rows[end]!.moved) end++;
    const head = Math.min(end, start === 0 && status !== 'unchanged' ? 0 : start + reach);
    const tail = end === rows.length ? end : end - reach;
    for (let at = start; at <= end && at < rows.length; at++) {
      if (at === head && tail - head > 1) {
        shown.push(`${tail - head} equal lines`);
        at = tail - 1;
      } else shown.push(rows[at]!);
    }
    start = end + 1;
  }
  return shown;
}

/** As `foldRows`, but a very long listing ends with a note that says so. */
export function reportedRows(listing: DiffListing, context: number): ShownRow[] {
  const shown = foldRows(listing, context);
  if (shown.length <= MOST_REPORTED_ROWS) return shown;
  const differing = shown.slice(MOST_REPORTED_ROWS).filter((row) => typeof row !== 'string' && row.status !== 'equal');
  const target = listing.new
    ? `new:${formatAddress(listing.new.address)}`
    : `old:${formatAddress(listing.old!.address)}`;
  const note = `cut short: ${differing.length} more lines differ; diff --function ${target} shows them all`;
  return [...shown.slice(0, MOST_REPORTED_ROWS), note];
}

/** The instruction on one side of a row. */
export function stretchesOf(row: DiffRow, side: 'old' | 'new'): Stretches {
  const own = instructionText(row[side]!);
  if (row.status !== 'changed') return [own];
  const other = row[side === 'old' ? 'new' : 'old']!;
  const [tokens, others] = [own.match(TOKEN) ?? [], instructionText(other).match(TOKEN) ?? []];
  const same = (a?: string, b?: string) => a !== undefined && a.trim() === b?.trim();
  const shortest = Math.min(tokens.length, others.length);
  let [head, tail] = [0, 0];
  while (head < shortest && same(tokens[head], others[head])) head++;
  while (head + tail < shortest && same(tokens.at(-1 - tail), others.at(-1 - tail))) tail++;
  const stretches = [''];
  tokens.forEach((token, at) => {
    const inside = at >= head && at < tokens.length - tail;
    const differs = inside && !(tokens.length === others.length && same(token, others[at]));
    if (differs !== (stretches.length % 2 === 0)) stretches.push('');
    stretches[stretches.length - 1] += token;
  });
  return stretches;
}

function instructionText({ mnemonic, operands }: DiffLine): string {
  return escapeTerminal(`${mnemonic.padEnd(MNEMONIC_WIDTH)} ${operands}`.trimEnd());
}

export function addressText({ address }: DiffLine): string {
  return address === null ? '' : address.toString(16);
}

export function labelText({ block, startsBlock }: DiffLine): string {
  return startsBlock ? `${block}:` : '';
}

/** What a row's marks and words leave unsaid. That a line came or went shows by itself. */
export function rowNote({ status, changes, moved }: DiffRow): string {
  return [...(moved ? ['block moved'] : []), ...(status === 'changed' ? changes : [])].join(', ');
}

/** Not yet escaped. */
export function listingTitle(listing: Pick<DiffListing, 'status' | 'changes'>): string {
  return listing.changes.length > 0 ? `${listing.status}: ${listing.changes.join(', ')}` : listing.status;
}

/** Not yet escaped. */
export function sideTitle(listing: DiffListing, side: 'old' | 'new'): string {
  const listed = listing[side];
  return listed ? `${listed.run}: ${listed.name} at ${formatAddress(listed.address)}` : `(not in the ${side} run)`;
}

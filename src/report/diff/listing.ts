import type { DiffListing, DiffRow } from '../../diff/listing/result.js';
import { diffGraphLines } from '../export/diff-graph-dot.js';
import { jsonDocument } from '../formats/document.js';
import { escapeTerminal } from '../formats/escape.js';
import { displayWidth, truncate } from '../formats/width.js';
import {
  addressText,
  DEFAULT_CONTEXT,
  foldRows,
  labelText,
  listingTitle,
  ROW_MARKS,
  rowNote,
  type ShownRow,
  type Stretches,
  sideTitle,
  stretchesOf,
} from './hunks.js';

export const LISTING_FORMATS = ['table', 'json', 'dot'] as const;

interface ListingOptions {
  /** How many equal lines to show around each change. */
  readonly context?: number;
  readonly sideBySide?: boolean;
  /** In terminal cells. Side by side, longer lines are wrapped to fit. */
  readonly width?: number;
  readonly color?: boolean;
}

const DEFAULT_WIDTH = 160;
const NARROWEST_TEXT = 12;
/** With less room than this for an instruction, the addresses give theirs up. */
const COMFORTABLE_TEXT = 36;
const NOTE_COLUMN = 48;

/** Select Graphic Rendition codes. */
const STYLES = {
  plain: '',
  title: '1',
  faint: '2',
  fold: '36',
  old: '31',
  new: '32',
  oldWord: '31;7',
  newWord: '32;7',
};

type Side = 'old' | 'new';
type Paint = (style: keyof typeof STYLES, text: string) => string;

/** The widths of the address and of the label before an instruction. */
interface Gutter {
  readonly address: number;
  readonly label: number;
}

const unpainted: Paint = (_style, text) => text;
const painted: Paint = (style, text) => (STYLES[style] && text.trim() ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text);

/** `table` is a listing for people, `json` is one object with every row, and `dot` is the two flow graphs. */
export function formatDiffListing(
  listing: DiffListing,
  format: (typeof LISTING_FORMATS)[number],
  options: ListingOptions = {},
): Iterable<string> {
  if (format === 'json') return [jsonDocument(listing)];
  if (format === 'dot') return diffGraphLines(listing);
  const { context = DEFAULT_CONTEXT, width = DEFAULT_WIDTH } = options;
  const [rows, paint] = [foldRows(listing, context), options.color ? painted : unpainted];
  return options.sideBySide ? sideBySideLines(listing, rows, width, paint) : unifiedLines(listing, rows, paint);
}

/** In a stretch of changes, the old lines come before the new ones. */
export function* unifiedLines(listing: DiffListing, rows: readonly ShownRow[], paint = unpainted): Generator<string> {
  yield paint('title', escapeTerminal(`--- ${sideTitle(listing, 'old')}`));
  yield paint('title', escapeTerminal(`+++ ${sideTitle(listing, 'new')}`));
  yield paint('fold', `@@ ${listingTitle(listing)} @@`);
  const gutter = measureGutter(rows);
  const line = (mark: string, row: DiffRow, side: Side) => {
    const stretches = stretchesOf(row, side);
    const note = side === 'new' ? rowNote(row) : '';
    const gap = ' '.repeat(Math.max(2, NOTE_COLUMN - displayWidth(stretches.join(''))));
    const start = `${paint(side, mark)} ${gutterText(row, side, gutter, paint)}`;
    return start + paintStretches(stretches, row, side, paint) + (note && gap + paint('faint', `; ${note}`));
  };
  const waiting: string[] = [];
  for (const row of rows) {
    if (typeof row === 'string') yield* [...waiting.splice(0), paint('fold', `@@ ${row} @@`)];
    else if (row.status === 'equal') yield* [...waiting.splice(0), line(' ', row, row.new ? 'new' : 'old')];
    else {
      if (row.old) yield line('-', row, 'old');
      if (row.new) waiting.push(line('+', row, 'new'));
    }
  }
  yield* waiting;
}

function* sideBySideLines(listing: DiffListing, rows: readonly ShownRow[], width: number, paint: Paint) {
  const half = Math.floor((width - ' | '.length) / 2);
  const full = measureGutter(rows);
  const gutter = half - gutterWidth(full) < COMFORTABLE_TEXT ? { ...full, address: 0 } : full;
  const indent = gutterWidth(gutter);
  const room = Math.max(NARROWEST_TEXT, half - indent);
  const pad = (text: string, cells: number) => ' '.repeat(Math.max(0, cells - displayWidth(text)));
  const cell = (row: DiffRow, side: Side) =>
    (row[side] ? wrap(stretchesOf(row, side), room) : []).map((stretches, part) => {
      const start = part === 0 ? gutterText(row, side, gutter, paint) : ' '.repeat(indent);
      return start + paintStretches(stretches, row, side, paint) + pad(stretches.join(''), room);
    });
  const [left, right] = (['old', 'new'] as const).map((side) =>
    truncate(escapeTerminal(sideTitle(listing, side)), indent + room),
  );
  yield paint('title', `${left}${pad(left!, indent + room)}   ${right}`);
  yield paint('fold', truncate(`@@ ${listingTitle(listing)} @@`, width));
  for (const row of rows) {
    if (typeof row === 'string' || row.moved)
      yield paint('fold', `@@ ${typeof row === 'string' ? row : 'block moved'} @@`);
    if (typeof row === 'string') continue;
    const [before, after] = [cell(row, 'old'), cell(row, 'new')];
    for (let part = 0; part < Math.max(before.length, after.length); part++) {
      const mark = paint('title', ROW_MARKS[row.status]);
      yield `${before[part] ?? ' '.repeat(indent + room)} ${mark} ${after[part] ?? ''}`.trimEnd();
    }
  }
}

function measureGutter(rows: readonly ShownRow[]): Gutter {
  const lines = rows.flatMap((row) =>
    typeof row === 'string' ? [] : [row.old, row.new].filter((line) => line !== null),
  );
  return {
    address: lines.reduce((most, line) => Math.max(most, addressText(line).length), 0),
    label: lines.reduce((most, line) => Math.max(most, labelText(line).length), 0),
  };
}

function gutterWidth({ address, label }: Gutter): number {
  return (address && address + 1) + label + 1;
}

function gutterText(row: DiffRow, side: Side, { address, label }: Gutter, paint: Paint): string {
  const start = address > 0 ? `${paint('faint', addressText(row[side]!).padStart(address))} ` : '';
  return `${start}${paint('title', labelText(row[side]!).padEnd(label))} `;
}

function paintStretches(stretches: Stretches, { status }: DiffRow, side: Side, paint: Paint): string {
  return stretches
    .map((text, at) => paint(status === 'equal' ? 'plain' : at % 2 ? `${side}Word` : side, text))
    .join('');
}

/** Lines of at most `room` cells. Nothing is cut, because the change may be at the very end. */
function wrap(stretches: Stretches, room: number): Stretches[] {
  const lines = [['']];
  let used = 0;
  stretches.forEach((text, at) => {
    if (at > 0) lines.at(-1)!.push('');
    for (const character of text) {
      const cells = displayWidth(character);
      if (used + cells > room) {
        lines.push(at % 2 ? ['', ''] : ['']);
        used = 0;
      }
      const line = lines.at(-1)!;
      line[line.length - 1] += character;
      used += cells;
    }
  });
  return lines;
}

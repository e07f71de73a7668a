import type { Row, Rows, Value } from '../../base/rows.js';
import { cellText } from './cell.js';
import { escapeTerminal } from './escape.js';
import { displayWidth, truncate } from './width.js';

const GAP = '  ';
const NARROWEST_COLUMN = 4;
/** Columns are measured on this many rows, so that a long result streams. */
const MEASURED_ROWS = 2000;
const NUMERAL = /^0x[0-9a-f]+$/;

interface TableColumn {
  readonly name: string;
  readonly width: number;
  /** It holds only numbers or addresses, which are aligned right and never cut. */
  readonly numeric: boolean;
}

/**
 * A header, a rule and the rows, without line ends. Text is cut only as far as needed to fit `width`. Columns that
 * cannot fit even so are listed one under another.
 */
export function* tableLines({ columns, rows }: Rows, width = Number.POSITIVE_INFINITY): Generator<string> {
  const measured: Row[] = [];
  let linesOf: ((row: Row) => string[]) | undefined;
  function* start(): Generator<string> {
    const layout = layOutTable(columns, measured, width);
    const header = tableHeader(layout);
    const fits = header[1].length <= width || measured.length === 0;
    linesOf = fits ? (row) => [tableLine(layout, row, width)] : (row) => recordLines(columns, row, width);
    if (fits) yield* header.map((line) => truncate(line, width));
    for (const row of measured) yield* linesOf(row);
  }
  for (const row of rows) {
    if (linesOf) yield* linesOf(row);
    else if (measured.push(row) === MEASURED_ROWS) yield* start();
  }
  if (!linesOf) yield* start();
}

function recordLines(columns: readonly string[], row: Row, width: number): string[] {
  const fields = columns.map((name, index): Row => [name, row[index] ?? null]);
  const layout = layOutTable(['', ''], fields, width);
  return ['─'.repeat(width), ...fields.map((field) => tableLine(layout, field, width))];
}

function layOutTable(names: readonly string[], rows: readonly Row[], width: number): TableColumn[] {
  const natural = names.map((name, index) => {
    const values = rows.map((row) => row[index] ?? null);
    return {
      name,
      width: values.reduce<number>(
        (most, value) => Math.max(most, displayWidth(shown(value))),
        displayWidth(shown(name)),
      ),
      numeric: values.some(isNumeric) && values.every((value) => value === null || isNumeric(value)),
    };
  });
  const cap = textWidthCap(natural, width - GAP.length * (names.length - 1));
  return natural.map((column) => (column.numeric ? column : { ...column, width: Math.min(column.width, cap) }));
}

function tableHeader(layout: readonly TableColumn[]): [titles: string, rule: string] {
  const titles = layout.map((column) => truncate(shown(column.name), column.width));
  return [joinCells(layout, titles), layout.map((column) => '─'.repeat(column.width)).join(GAP)];
}

/** With no `width` to keep to, nothing is cut, even in a row that is wider than the measured ones. */
function tableLine(layout: readonly TableColumn[], row: Row, width: number): string {
  const cells = row.map(shown);
  if (width === Number.POSITIVE_INFINITY) return joinCells(layout, cells);
  const cut = cells.map((cell, index) => (isNumeric(row[index]!) ? cell : truncate(cell, layout[index]!.width)));
  return joinCells(layout, cut);
}

/** The widest that a text column may be: narrow ones keep their width, and the wide ones share the rest. */
function textWidthCap(columns: readonly TableColumn[], available: number): number {
  let room = available - columns.reduce((sum, column) => sum + (column.numeric ? column.width : 0), 0);
  const widths = columns.flatMap((column) => (column.numeric ? [] : [column.width])).sort((a, b) => a - b);
  for (const [index, width] of widths.entries()) {
    const share = Math.floor(room / (widths.length - index));
    if (width > share) return Math.max(share, NARROWEST_COLUMN);
    room -= width;
  }
  return Number.POSITIVE_INFINITY;
}

function joinCells(layout: readonly TableColumn[], cells: readonly string[]): string {
  const padded = layout.map((column, index) => {
    const cell = cells[index] ?? '';
    const padding = ' '.repeat(Math.max(0, column.width - displayWidth(cell)));
    return column.numeric ? padding + cell : cell + padding;
  });
  return padded.join(GAP).trimEnd();
}

function shown(value: Value): string {
  return escapeTerminal(cellText(value));
}

function isNumeric(value: Value): boolean {
  return typeof value === 'number' || typeof value === 'bigint' || (typeof value === 'string' && NUMERAL.test(value));
}

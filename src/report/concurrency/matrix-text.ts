import type { Rows } from '../../base/rows.js';
import { escapeTerminal } from '../formats/escape.js';
import { tableLines } from '../formats/table.js';
import { displayWidth, truncate } from '../formats/width.js';
import { grainNote, type Matrix } from './matrices.js';

const EMPTY_CELL = '·';
const WIDEST_NAME = 40;
const FEWEST_COLUMNS = 4;

export function* matrixLines(matrix: Matrix, width = Number.POSITIVE_INFINITY): Generator<string> {
  yield matrix.title;
  if (matrix.rows.length === 0) return yield matrix.empty;
  yield* matrix.columnGrain ? numberedLines(matrix, width) : tableLines(matrixRows(matrix, 'mark'), width);
  yield* [matrix.legend, ...grainNote(matrix)];
}

/** The first column names the row. */
export function matrixRows({ grain, rows, columns, cell }: Matrix, show: 'mark' | 'value'): Rows {
  function* cells() {
    for (const [row, name] of rows.entries())
      yield [name, ...columns.map((_, column) => cell(row, column)?.[show] ?? null)];
  }
  return { columns: [grain, ...columns], rows: cells() };
}

/** Columns go by number, in as many bands as `width` needs. A key names those that are not rows too. */
function* numberedLines({ rows, columns, cell }: Matrix, width: number): Generator<string> {
  const digits = String(columns.length).length;
  const padded = (text: string | number) => String(text).padStart(digits);
  const numbers = new Map(columns.map((name, index) => [name, index + 1]));
  const nameRoom = Number.isFinite(width) ? Math.min(WIDEST_NAME, width >> 1) : width;
  const labels = rows.map((name) => `${padded(numbers.get(name) ?? '')} ${truncate(escapeTerminal(name), nameRoom)}`);
  const labelWidth = labels.reduce((most, label) => Math.max(most, displayWidth(label)), 0);
  const perBand = Math.max(FEWEST_COLUMNS, Math.floor((width - labelWidth - 1) / (digits + 1)));
  const line = (label: string, cells: readonly (string | number)[]) =>
    `${label}${' '.repeat(labelWidth - displayWidth(label))}  ${cells.map(padded).join(' ')}`;
  for (let first = 0; first < columns.length; first += perBand) {
    const band = [...columns.keys()].slice(first, first + perBand);
    yield line(
      '',
      band.map((column) => column + 1),
    );
    for (const [row, label] of labels.entries())
      yield line(
        label,
        band.map((column) => cell(row, column)?.mark ?? EMPTY_CELL),
      );
    yield '';
  }
  const named = new Set(rows);
  const key = [...numbers].filter(([name]) => !named.has(name));
  for (const [name, number] of key) yield `column ${padded(number)}: ${escapeTerminal(name)}`;
}

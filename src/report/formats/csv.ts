import type { Rows, Value } from '../../base/rows.js';
import { escapeTerminal } from './escape.js';
import { jsonText } from './json.js';

/** What makes a spreadsheet take a cell for a formula; East Asian editions also accept the full-width signs. */
const FORMULA_START = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;
const NEEDS_QUOTES = /^$|[",;\t\r\n]/;
const BETWEEN_WHITESPACE = /[^\t\r\n]+/g;

/** RFC 4180 records. Null is an empty field, the empty string is `""`, and lists and nodes are JSON. */
export function* csvLines({ columns, rows }: Rows): Generator<string> {
  yield columns.map(field).join(',');
  for (const row of rows) yield row.map(field).join(',');
}

function field(value: Value): string {
  if (value === null) return '';
  if (typeof value === 'object') return quoted(jsonText(value));
  if (typeof value !== 'string') return String(value);
  const text = value.replace(BETWEEN_WHITESPACE, escapeTerminal);
  return quoted(FORMULA_START.test(text) ? `'${text}` : text);
}

function quoted(text: string): string {
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

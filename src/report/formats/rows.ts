import type { Rows } from '../../base/rows.js';
import { csvLines } from './csv.js';
import { jsonArrayLines, jsonLines, nestedJsonArrayLines } from './json.js';
import { markdownLines } from './markdown.js';
import { tableLines } from './table.js';

export const ROW_FORMATS = ['table', 'json', 'jsonl', 'csv', 'markdown'] as const;

export type RowFormat = (typeof ROW_FORMATS)[number];

const WRITERS: Record<RowFormat, (rows: Rows, width?: number) => Iterable<string>> = {
  table: tableLines,
  json: jsonArrayLines,
  jsonl: jsonLines,
  csv: csvLines,
  markdown: markdownLines,
};

/** Lines without their ends, made as they are read. A table is fitted to `width`, if there is one. */
export function formatRows(rows: Rows, format: RowFormat, width?: number): Iterable<string> {
  return WRITERS[format](rows, width);
}

/** The results of one or more statements. Several stay one JSON document, and tables get a blank line between them. */
export function* formatResults(results: readonly Rows[], format: RowFormat, width?: number): Generator<string> {
  if (format === 'json' && results.length > 1) return yield* nestedJsonArrayLines(results);
  for (const [index, rows] of results.entries()) {
    if (index > 0 && format !== 'jsonl') yield '';
    yield* formatRows(rows, format, width);
  }
}

import type { Rows, Value } from '../../base/rows.js';
import { cellText } from './cell.js';
import { escapeTerminal } from './escape.js';

/** What starts markup, HTML, mathematics or a new cell. An underscore within a word starts nothing. */
const MARKUP = /[\\`*~[\]<>&|$]|(?<![A-Za-z\d])_|_(?![A-Za-z\d])/g;

/** A GitHub-flavoured table, unpadded so that it streams. */
export function* markdownLines({ columns, rows }: Rows): Generator<string> {
  yield line(columns);
  yield line(columns.map(() => '---'));
  for (const row of rows) yield line(row);
}

function line(values: readonly Value[]): string {
  return `| ${values.map((value) => escapeMarkdown(cellText(value))).join(' | ')} |`;
}

/** For a cell, or for a line that we have begun. */
export function escapeMarkdown(text: string): string {
  return escapeTerminal(text).replace(MARKUP, '\\$&');
}

/** A code block whose fence is longer than any run of backticks in it. */
export function fencedLines(language: string, lines: readonly string[]): string[] {
  const runs = lines.flatMap((text) => text.match(/`+/g) ?? []);
  const fence = '`'.repeat(runs.reduce((most, run) => Math.max(most, run.length), 2) + 1);
  return [fence + language, ...lines, fence];
}

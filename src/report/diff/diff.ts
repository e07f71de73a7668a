import type { Diff, DiffedFunction, FunctionDiff } from '../../api/diff/result.js';
import { formatAddress } from '../../base/address.js';
import type { Rows, Value } from '../../base/rows.js';
import { raceRecords } from '../concurrency/race-changes.js';
import { jsonDocument } from '../formats/document.js';
import { escapeTerminal } from '../formats/escape.js';
import { formatRows, type RowFormat } from '../formats/rows.js';
import { countsText, diffTitle, type Finding, findings, remarks } from './overview.js';

/** Of each kind, in a terminal. */
const MOST_FINDINGS = 20;

const addressOf = (side: DiffedFunction | null) => side && formatAddress(side.address);

const COLUMNS = {
  status: (row) => row.status,
  old_address: (row) => addressOf(row.old),
  old_name: (row) => row.old?.name ?? null,
  new_address: (row) => addressOf(row.new),
  new_name: (row) => row.new?.name ?? null,
  similarity: (row) => row.similarity,
  confidence: (row) => row.confidence,
  matched_by: (row) => row.matchedBy,
  edit_distance: (row) => row.editDistance,
  changes: (row) => row.changes,
  priority: (row) => row.priority,
  highlights: (row) => row.highlights,
} satisfies Record<string, (row: FunctionDiff) => Value>;

/** As many as fit a terminal. */
const TABLE_COLUMNS = {
  status: COLUMNS.status,
  old: COLUMNS.old_name,
  new: COLUMNS.new_name,
  similarity: COLUMNS.similarity,
  edits: COLUMNS.edit_distance,
  changes: (row: FunctionDiff) => row.changes.join(', '),
  highlights: (row: FunctionDiff) => row.highlights.join(', '),
};

/** A table is fitted to `width`, if there is one, and ends with the counts. */
export function* formatDiff(diff: Diff, format: RowFormat, width?: number): Generator<string> {
  if (format === 'json') yield jsonDocument(diff);
  else if (format === 'jsonl') yield* diff.functions.map(jsonDocument);
  else if (format === 'csv') yield* formatRows(csvRows(diff), format);
  else {
    if (diff.functions.length > 0) yield* [...formatRows(rowsOf(diff, TABLE_COLUMNS), format, width), ''];
    for (const finding of findings(diff)) yield* [...findingLines(finding, format, width), ''];
    yield* [`${diffTitle(diff)}: ${countsText(diff)}`, ...remarks(diff)].map(escapeTerminal);
  }
}

function* findingLines({ title, tally, columns, rows }: Finding, format: RowFormat, width?: number): Generator<string> {
  yield `${title}: ${tally}`;
  yield* formatRows({ columns, rows: rows.slice(0, MOST_FINDINGS) }, format, width);
  if (rows.length > MOST_FINDINGS) yield `and ${rows.length - MOST_FINDINGS} more, which json, markdown and html list`;
}

/** What is no function follows the functions, told apart by the column `kind`. */
function csvRows(diff: Diff): Rows {
  const { columns, rows } = rowsOf(diff, {
    ...COLUMNS,
    kind: () => 'function',
    old_value: () => null,
    new_value: () => null,
  });
  const lists = (['import', 'export', 'string'] as const).flatMap((kind) => [
    ...diff[`${kind}s`].added.map((name) => ({ kind, status: 'added', new_name: name })),
    ...diff[`${kind}s`].removed.map((name) => ({ kind, status: 'removed', old_name: name })),
  ]);
  const sizes = [
    ...diff.sections.map((section) => ({ kind: 'section', ...section })),
    { kind: 'code_size', name: null, oldSize: diff.codeSize.old, newSize: diff.codeSize.new },
  ].filter(({ oldSize, newSize }) => oldSize !== newSize);
  const others: Record<string, Value>[] = [
    ...raceRecords(diff),
    ...lists,
    ...sizes.map(({ kind, name, oldSize, newSize }) => {
      const status = oldSize === null ? 'added' : newSize === null ? 'removed' : 'changed';
      return { kind, status, old_name: name, new_name: name, old_value: oldSize, new_value: newSize };
    }),
    ...diff.data.map(({ old: before, new: after, offset }) => ({
      kind: 'data',
      status: 'changed',
      old_address: formatAddress(before.address + BigInt(offset)),
      old_name: before.name,
      old_value: before.value,
      new_address: formatAddress(after.address + BigInt(offset)),
      new_name: after.name,
      new_value: after.value,
    })),
  ];
  return { columns, rows: [...rows, ...others.map((other) => columns.map((column) => other[column] ?? null))] };
}

function rowsOf({ functions }: Diff, columns: Record<string, (row: FunctionDiff) => Value>): Rows {
  const cells = Object.values(columns);
  return { columns: Object.keys(columns), rows: functions.map((row) => cells.map((cell) => cell(row))) };
}

import type { Conflict, ConflictAccess, ConflictLocation, ConflictReport } from '../../api/concurrency/result.js';
import { formatAddress } from '../../base/address.js';
import type { Rows, Value } from '../../base/rows.js';
import { jsonDocument } from '../formats/document.js';
import { escapeTerminal } from '../formats/escape.js';
import { formatRows } from '../formats/rows.js';
import { conflictsSarifLines } from './conflicts-sarif.js';
import {
  actionText,
  completenessSentences,
  counted,
  countsText,
  locksText,
  siteText,
  someOf,
  sourceText,
} from './wording.js';

export const CONFLICT_FORMATS = ['table', 'json', 'jsonl', 'csv', 'sarif'] as const;

export type ConflictFormat = (typeof CONFLICT_FORMATS)[number];

const OTHER_THREADS_NAMED = 4;

const ACCESS_COLUMNS: Readonly<Record<string, (access: ConflictAccess, conflict: Conflict) => Value>> = {
  access: (access, conflict) => actionText(conflict, access),
  thread: ({ thread }) => thread,
  run: ({ run }) => run,
  function: (access) => access.function,
  address: ({ address }) => formatAddress(address),
  source: sourceText,
  locks: ({ locks }) => locks,
  path: (access) => callPath(access),
};

/** `jsonl` and `csv` have a row for each conflict, and so no room for `conflictSummary`. */
export function formatConflicts(report: ConflictReport, format: ConflictFormat): Iterable<string> {
  if (format === 'json') return [jsonDocument(report)];
  if (format === 'sarif') return conflictsSarifLines(report);
  return format === 'table' ? textLines(report) : formatRows(rowsOf(report), format);
}

/** What was found and how complete the analysis was, as lines for a terminal. */
export function conflictSummary(report: ConflictReport): string[] {
  return [`${report.run.name}: ${countsText(report)}`, ...completenessSentences(report.completeness)].map(
    escapeTerminal,
  );
}

function* textLines(report: ConflictReport): Generator<string> {
  for (const location of report.locations) yield* locationLines(location, report.run.name).map(escapeTerminal);
  yield* conflictSummary(report);
}

function locationLines({ name, kind, size, conflicts }: ConflictLocation, run: string): string[] {
  const lines = conflicts.flatMap((conflict) => [
    `  ${conflict.verdict}, ${conflict.kind}: ${conflict.reason}`,
    ...conflict.accesses.flatMap((access) => accessLines(conflict, access, run)),
  ]);
  return [`${name} (${size > 0 ? `${kind}, ${counted(size, 'byte')}` : 'event'})`, ...lines, ''];
}

function accessLines(conflict: Conflict, access: ConflictAccess, run: string): string[] {
  const { thread, otherThreads, path } = access;
  const others = otherThreads.length > 0 ? ` (also ${someOf(otherThreads, OTHER_THREADS_NAMED)})` : '';
  const action = actionText(conflict, access).padEnd('write'.length);
  const indent = ' '.repeat(action.length);
  return [
    `    ${action} ${siteText(access, run)}`,
    `    ${indent} thread ${thread}${others}, ${locksText(access)}`,
    ...(path.length > 0 ? [`    ${indent} via ${callPath(access).join(' → ')}`] : []),
  ];
}

function callPath(access: ConflictAccess): string[] {
  return [...access.path, access].map((site) => site.function);
}

function rowsOf({ locations }: ConflictReport): Rows {
  const sides = ['first', 'second'].flatMap((side) => Object.keys(ACCESS_COLUMNS).map((name) => `${side}_${name}`));
  const rows = locations.flatMap(({ name, conflicts }) =>
    conflicts.map((conflict) => [
      name,
      conflict.verdict,
      conflict.kind,
      conflict.reason,
      ...conflict.accesses.flatMap((access) => Object.values(ACCESS_COLUMNS).map((cell) => cell(access, conflict))),
    ]),
  );
  return { columns: ['location', 'verdict', 'kind', 'reason', ...sides], rows };
}

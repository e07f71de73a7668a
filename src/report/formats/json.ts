import { jsonString } from '../../base/quote.js';
import type { Rows, Value } from '../../base/rows.js';

/** Like `JSON.stringify`, but exact for integers beyond 2^53 and safe to print. */
export function jsonText(value: Value): string {
  if (typeof value === 'string') return jsonString(value);
  if (typeof value === 'bigint') return String(value);
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(jsonText).join(',')}]`;
  const members = Object.entries(value).map(([key, item]) => `${jsonText(key)}:${jsonText(item)}`);
  return `{${members.join(',')}}`;
}

/** One object a row, keyed by column. */
export function* jsonLines({ columns, rows }: Rows): Generator<string> {
  const keys = columns.map((column, index) => `${index === 0 ? '' : ','}${jsonText(column)}:`);
  for (const row of rows) {
    let line = '{';
    for (let i = 0; i < keys.length; i++) line += keys[i] + jsonText(row[i] ?? null);
    yield `${line}}`;
  }
}

/** An array of those objects. */
export function* jsonArrayLines(rows: Rows): Generator<string> {
  let previous: string | undefined;
  for (const line of jsonLines(rows)) {
    yield previous === undefined ? '[' : `  ${previous},`;
    previous = line;
  }
  yield* previous === undefined ? ['[]'] : [`  ${previous}`, ']'];
}

/** An array of such arrays. */
export function* nestedJsonArrayLines(results: readonly Rows[]): Generator<string> {
  yield '[';
  for (const [index, rows] of results.entries()) {
    const separator = index < results.length - 1 ? ',' : '';
    for (const line of jsonArrayLines(rows)) yield `  ${line}${line.endsWith(']') ? separator : ''}`;
  }
  yield ']';
}

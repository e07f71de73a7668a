/** CSV for the loaders of graph databases. Unlike `csv.ts`, this never alters text. */
import { type GraphTable, isEdge, isList, type PropertyType } from '../../../schema/catalogue-model.js';
import type { GraphRow, GraphValue } from '../../base/graph-row.js';

/** Kuzu reads `""` as null, so a last column lists the properties that are empty, each between two of these. */
export const EMPTY_MARK = '/';

const USUAL_SEPARATOR = ';';
const FIRST_SPARE_SEPARATOR = 0x2400;

const NEO4J_TYPES: Readonly<Record<PropertyType, string>> = {
  boolean: 'boolean',
  integer: 'long',
  float: 'double',
  address: 'long',
  string: 'string',
  'list of strings': 'string[]',
  'list of integers': 'long[]',
  'list of addresses': 'long[]',
};

export function csvFileName(table: GraphTable): string {
  return `${table.id}.csv`;
}

export function mayBeEmpty(table: GraphTable): boolean {
  return [...table.properties.values()].some(({ type }) => type === 'string' || isList(type));
}

/** A character that no list item holds: neither loader can escape the one that it splits lists at. */
export function listSeparator(tables: Iterable<Iterable<GraphRow>>): string {
  const items = new Set<string>();
  for (const rows of tables) {
    for (const row of rows) for (const item of row.filter(Array.isArray).flat()) items.add(item);
  }
  const used = new Set([...items].join(''));
  let separator = USUAL_SEPARATOR;
  for (let code = FIRST_SPARE_SEPARATOR; used.has(separator); code++) separator = String.fromCodePoint(code);
  return separator;
}

/** RFC 4180 records under the header of Neo4j's importer. Text is always quoted, and null is an empty field. */
export function* graphCsvLines(table: GraphTable, rows: Iterable<GraphRow>, separator: string): Generator<string> {
  const keys = isEdge(table)
    ? [`:START_ID(${table.from.label.name})`, `:END_ID(${table.to.label.name})`]
    : [`:ID(${table.name})`];
  const properties = [...table.properties.values()];
  const listsEmpty = mayBeEmpty(table);
  const typed = properties.map(({ name, type }) => `${name}:${NEO4J_TYPES[type]}`);
  yield [...keys, ...typed, ...(listsEmpty ? ['empty:IGNORE'] : [])].join(',');
  for (const row of rows) {
    let line = row.slice(0, keys.length).join(',');
    let empty = '';
    for (const [index, { name, type }] of properties.entries()) {
      const text = field(row[keys.length + index]!, type, separator);
      if (text === '""') empty += EMPTY_MARK + name + EMPTY_MARK;
      line += `,${text}`;
    }
    yield listsEmpty ? `${line},${empty}` : line;
  }
}

function field(value: GraphValue, type: PropertyType, separator: string): string {
  if (value === null) return '';
  if (type === 'boolean') return String(value !== 0n);
  if (typeof value === 'bigint' || typeof value === 'number') return String(value);
  const text = typeof value === 'string' ? value : value.join(separator);
  return `"${text.replaceAll('"', '""')}"`;
}

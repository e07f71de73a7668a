import {
  type Edge,
  type GraphTable,
  isEdge,
  isList,
  type Label,
  type Property,
  type PropertyType,
} from '../../../schema/catalogue-model.js';
import { csvFileName, EMPTY_MARK, mayBeEmpty } from './graph-csv.js';

/** Kuzu needs a primary key, which not every label has among its properties. */
const KEY = 'node_id';
const ADDRESS_SPACE = 2n ** 64n;

/** Only the serial reader takes line breaks within quotes, and a guessed dialect may take a backslash for an escape. */
const DIALECT = `(header = true, parallel = false, auto_detect = false, escape = '"')`;

const TYPES: Readonly<Record<PropertyType, { readonly read: string; readonly stored: string }>> = {
  boolean: { read: 'BOOL', stored: 'BOOL' },
  integer: { read: 'INT64', stored: 'INT64' },
  float: { read: 'DOUBLE', stored: 'DOUBLE' },
  address: { read: 'INT128', stored: 'UINT64' },
  string: { read: 'STRING', stored: 'STRING' },
  'list of strings': { read: 'STRING', stored: 'STRING[]' },
  'list of integers': { read: 'STRING', stored: 'INT64[]' },
  'list of addresses': { read: 'STRING', stored: 'INT64[]' },
};

const quoted = (name: string) => `\`${name}\``;

/** Statements that create the tables and fill them from the files in the current folder, one a line. */
export function* kuzuScript(tables: readonly GraphTable[], separator: string): Generator<string> {
  const edges = tables.filter(isEdge);
  for (const table of tables) if (!isEdge(table)) yield createNodeTable(table);
  for (const type of new Set(edges.map((edge) => edge.name))) {
    yield createRelationshipTable(edges.filter((edge) => edge.name === type));
  }
  for (const table of tables) yield copy(table, separator);
}

function createNodeTable(label: Label): string {
  const columns = [`${KEY} INT64 PRIMARY KEY`, ...declarations(label, 'stored')];
  return `CREATE NODE TABLE ${quoted(label.name)} (${columns.join(', ')});`;
}

function createRelationshipTable(edges: readonly Edge[]): string {
  const ends = new Set(edges.map(({ from, to }) => `FROM ${quoted(from.label.name)} TO ${quoted(to.label.name)}`));
  return `CREATE REL TABLE ${quoted(edges[0]!.name)} (${[...ends, ...declarations(edges[0]!, 'stored')].join(', ')});`;
}

function declarations(table: GraphTable, stage: 'read' | 'stored'): string[] {
  return [...table.properties.values()].map(({ name, type }) => `${quoted(name)} ${TYPES[type][stage]}`);
}

function copy(table: GraphTable, separator: string): string {
  const keys = isEdge(table) ? ['start_id', 'end_id'] : [KEY];
  const fields = [...keys.map((key) => `${key} INT64`), ...declarations(table, 'read')];
  if (mayBeEmpty(table)) fields.push('empty STRING');
  const values = [...keys, ...[...table.properties.values()].map((property) => storedValue(property, separator))];
  const load = `LOAD WITH HEADERS (${fields.join(', ')}) FROM '${csvFileName(table)}' ${DIALECT}`;
  const ends = isEdge(table) ? ` (from = '${table.from.label.name}', to = '${table.to.label.name}')` : '';
  return `COPY ${quoted(table.name)} FROM (${load} RETURN ${values.join(', ')})${ends};`;
}

function storedValue({ name, type }: Property, separator: string): string {
  const field = quoted(name);
  const unlessEmpty = (value: string, empty: string) =>
    `CASE WHEN coalesce(empty, '') CONTAINS '${EMPTY_MARK}${name}${EMPTY_MARK}' THEN ${empty} ELSE ${value} END`;
  if (type === 'address') return `CAST((${field} + ${ADDRESS_SPACE}) % ${ADDRESS_SPACE} AS UINT64)`;
  if (type === 'string') return unlessEmpty(field, "''");
  if (!isList(type)) return field;
  const asList = (items: string) => `CAST(${items} AS ${TYPES[type].stored})`;
  return unlessEmpty(asList(`string_split(${field}, '${separator}')`), asList('[]'));
}

/** A run's nodes and relationships, table by table, as the catalogue describes them. */
import { type RawBuilder, sql } from 'kysely';
import {
  type Edge,
  type End,
  type EntityTable,
  isList,
  type Label,
  type Property,
} from '../../../schema/catalogue-model.js';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { GraphRow, GraphValue } from '../../base/graph-row.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

type Sql = RawBuilder<unknown>;

const column = (name: string) => sql.id('entity', name);

/** An explicit property is not stored, and reads as null. */
export function readNodes(store: Store, run: StoredRun, label: Label): Iterable<GraphRow> {
  const [runColumn, key] = label.key;
  return readRows(store, label, [key], [sql`${column(runColumn)} = ${run.id}`]);
}

/** Those that start and end in `run`. */
export function readRelationships(store: Store, run: StoredRun, edge: Edge): Iterable<GraphRow> {
  const conditions = [edge.from, edge.to].flatMap((end) => [
    sql`${column(end.run)} = ${run.id}`,
    ...(end.partial ? [nodeExists(end)] : []),
  ]);
  return readRows(store, edge, [edge.from.column, edge.to.column], conditions);
}

function nodeExists(end: End): Sql {
  const { table, key } = end.label;
  return sql`exists (select 1 from ${sql.id(table)} as node
    where ${sql.id('node', key[0])} = ${column(end.run)} and ${sql.id('node', key[1])} = ${column(end.column)})`;
}

function* readRows(store: Store, entity: EntityTable, keys: string[], conditions: Sql[]): Generator<GraphRow> {
  const properties = [...entity.properties.values()];
  const query = sql`select ${sql.join([...keys.map(column), ...properties.map(propertyValue)])}
    from ${sql.id(entity.table)} as entity where ${sql.join(conditions, sql` and `)}`.compile(sqlBuilder);
  const lists = properties.flatMap(({ type }, index) => (isList(type) ? keys.length + index : []));
  const statement = store.connection.prepare<unknown[], GraphValue[]>(query.sql).raw().safeIntegers();
  for (const row of statement.iterate(query.parameters)) {
    for (const index of lists) row[index] = parseList(row[index] as string | null);
    yield row;
  }
}

function parseList(json: string | null): GraphValue {
  if (json === null || json.includes('"')) return json && JSON.parse(json);
  // `JSON.parse` would round large integers.
  return json.match(/-?\d+/g)?.map(BigInt) ?? [];
}

function propertyValue(property: Property): Sql {
  if (property.explicit) return sql`null`;
  const stored = column(property.column);
  return property.namesRun ? sql`(select name from runs where id = ${stored})` : stored;
}

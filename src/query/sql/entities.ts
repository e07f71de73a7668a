import { sql } from 'kysely';
import { type Edge, type EntityTable, isComputed, type Property } from '../../../schema/catalogue-model.js';
import { type Type, tablesOf } from '../check/types.js';
import { computedProperty } from './computed.js';
import { allOf, column, itemAt, jsonArray, SQL_NULL, type Sql, type Term, unlessNull } from './term.js';

/** Reads a column of one entity's row. */
type ColumnReader = (name: string) => Sql;

const LOOKED_UP = 'entity';

/** A node or a relationship that a pattern has found. */
export function entity(type: Type, parts: readonly Sql[], row?: string): Term {
  return { type, sql: jsonArray(parts), parts, row, neverNull: true };
}

export function entityAt(type: Type, table: EntityTable, alias: string): Term {
  return entity(type, [sql.lit(table.id), ...table.key.map((name) => column(alias, name))], alias);
}

/** Part 0 is the id of its table, and the key follows. */
export function partOf(term: Term, index: number): Sql {
  return term.parts?.[index] ?? itemAt(term.sql, index);
}

export function hasKey(table: EntityTable, alias: string, term: Term): Sql {
  return allOf(table.key.map((name, index) => sql`${column(alias, name)} = ${partOf(term, index + 1)}`));
}

export function isIn(term: Term, tables: readonly Pick<EntityTable, 'id'>[]): Sql {
  return sql`(${partOf(term, 0)} in (${sql.join(tables.map((table) => sql.lit(table.id)))}))`;
}

export function sameEntity(a: Term, b: Term): Sql {
  const [table, ...others] = new Set([...tablesOf(a.type), ...tablesOf(b.type)]);
  if (!table || others.length > 0) return sql`(${a.sql} = ${b.sql})`;
  return sql`(${allOf(table.key.map((_, index) => sql`${partOf(a, index + 1)} = ${partOf(b, index + 1)}`))})`;
}

/** What `select` makes of an entity's row, which is looked up if it is not joined. Null where `select` has nothing. */
export function fromRow(term: Term, select: (table: EntityTable, read: ColumnReader) => Sql | undefined): Sql {
  const tables = tablesOf(term.type);
  const cases = tables.flatMap((table) => {
    let needsRow = false;
    const value = select(table, (name) => {
      if (term.columns) return term.columns.get(name)!;
      if (table.key.includes(name)) return partOf(term, table.key.indexOf(name) + 1);
      if (isComputed(table) || table.properties.get(name)?.explicit)
        return computedProperty(
          table,
          name,
          table.key.map((_, index) => partOf(term, index + 1)),
        );
      needsRow = true;
      return column(term.row ?? LOOKED_UP, name);
    });
    if (!value) return [];
    if (!needsRow || term.row) return [{ table, value }];
    const lookUp = sql`(select ${value} from ${sql.id(table.table)} as ${sql.id(LOOKED_UP)} where ${hasKey(table, LOOKED_UP, term)})`;
    return [{ table, value: lookUp }];
  });
  if (tables.length === 1 || cases.length === 0) return cases[0]?.value ?? SQL_NULL;
  const branches = cases.map(({ table, value }) => sql`when ${sql.lit(table.id)} then ${value}`);
  return sql`(case ${partOf(term, 0)} ${sql.join(branches, sql` `)} end)`;
}

export function propertyValue(property: Property, read: ColumnReader): Sql {
  const value = read(property.column);
  return property.namesRun ? sql`(select named.name from runs as named where named.id = ${value})` : value;
}

/** The label of a node, or the type of a relationship. */
export function entityName(term: Term): Sql {
  return unlessNull(
    term,
    fromRow(term, (table) => sql.lit(table.name)),
  );
}

export function endNode(relationship: Term, side: 'from' | 'to'): Sql {
  const node = fromRow(relationship, (table, read) => {
    const end = (table as Edge)[side];
    return jsonArray([sql.lit(end.label.id), read(end.run), read(end.column)]);
  });
  return unlessNull(relationship, node);
}

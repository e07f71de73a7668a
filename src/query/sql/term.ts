import { type RawBuilder, sql } from 'kysely';
import { isScalar, type Type } from '../check/types.js';
import { type Stored, toSqlValue } from '../stored-value.js';

export type Sql = RawBuilder<unknown>;

/** The half of the address space in which all addresses of the selected runs lie. */
export type Half = 'low' | 'high';

/** A compiled expression. */
export interface Term {
  readonly type: Type;
  /** Its whole value. A node or a relationship is a JSON array of its table's id and its key. */
  readonly sql: Sql;
  /** The items of that array, where they are at hand without unpacking it. */
  readonly parts?: readonly Sql[];
  /** The alias under which the row of a node or a relationship is joined. */
  readonly row?: string;
  /** Of a stand-in for a node: the only columns that it has. */
  readonly columns?: ReadonlyMap<string, Sql>;
  /** Of an address that comes straight from a table, if it is known. */
  readonly half?: Half;
  readonly neverNull?: boolean;
  /** An integer that is known not to be negative. */
  readonly natural?: boolean;
  /** The same in every row, and readable anywhere in the statement. */
  readonly fixed?: boolean;
}

export const SQL_NULL: Sql = sql`null`;

export function bound(value: Stored): Sql {
  return sql`${toSqlValue(value)}`;
}

export function column(alias: string, name: string): Sql {
  return sql.id(alias, name);
}

/** As an item of a JSON array, where JSON text would otherwise become a string. */
export function embedded(term: Pick<Term, 'type' | 'sql'>): Sql {
  return isScalar(term.type) ? term.sql : sql`json(${term.sql})`;
}

export function jsonArray(items: readonly Sql[]): Sql {
  return sql`json_array(${sql.join(items)})`;
}

export function itemAt(array: Sql, index: number): Sql {
  return sql`(${array} ->> ${sql.lit(index)})`;
}

/** Something that is null exactly when the term is, and cheaper. */
export function witness(term: Term): Sql {
  return term.parts?.[1] ?? term.sql;
}

export function unlessNull(term: Term, value: Sql): Sql {
  return term.neverNull ? value : sql`(case when ${witness(term)} is not null then ${value} end)`;
}

export function allOf(conditions: readonly Sql[]): Sql {
  return sql.join(conditions, sql` and `);
}

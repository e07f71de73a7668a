import { sql } from 'kysely';
import { FLOAT, INTEGER, isScalar, listOf, type Type } from '../check/types.js';
import { flipped, needsFlip } from '../sql/address-order.js';
import { embedded, type Sql, type Term, witness } from '../sql/term.js';
import { callTyped } from './typed-functions.js';

export interface Aggregate {
  /** Undefined for a type that it does not take. */
  result(argument: Type): Type | undefined;
  /** Saying so lets `IN` use an index for its result. */
  readonly neverNull?: true;
  readonly ignoresRepeats?: true;
  readonly keepsOrder?: true;
  /** `orderBy` is the clause that gives the rows' order, or is empty. */
  sql(argument: Term, distinct: boolean, orderBy: Sql): Sql;
}

const isNumber = ({ kind }: Type) => kind === 'integer' || kind === 'float' || kind === 'null';
const each = (value: Sql, distinct: boolean) => (distinct ? sql`distinct ${value}` : value);

function extreme(name: 'min' | 'max'): Aggregate {
  const of = (value: Sql) => sql`${sql.raw(name)}(${value})`;
  // The value rides behind its key, which holds no bar.
  const byKey = (value: Term) => {
    const best = of(sql`${callTyped('order_key', value)} || '|' || ${value.sql}`);
    return sql`substr(${best}, instr(${best}, '|') + 1)`;
  };
  return {
    result: (type) => type,
    ignoresRepeats: true,
    sql: (value) =>
      !isScalar(value.type) ? byKey(value) : needsFlip(value) ? flipped(of(flipped(value.sql))) : of(value.sql),
  };
}

/** All of them skip nulls. */
export const AGGREGATES: ReadonlyMap<string, Aggregate> = new Map(
  Object.entries<Aggregate>({
    count: {
      result: () => INTEGER,
      sql: (value, distinct) => sql`count(${distinct ? sql`distinct ${value.sql}` : witness(value)})`,
    },
    sum: {
      result: (type) => (type.kind === 'float' ? FLOAT : isNumber(type) ? INTEGER : undefined),
      sql: (value, distinct) => sql`coalesce(sum(${each(value.sql, distinct)}), 0)`,
    },
    avg: {
      result: (type) => (isNumber(type) ? FLOAT : undefined),
      sql: (value, distinct) => sql`avg(${each(value.sql, distinct)})`,
    },
    min: extreme('min'),
    max: extreme('max'),
    collect: {
      result: listOf,
      neverNull: true,
      keepsOrder: true,
      sql: (value, distinct, orderBy) =>
        sql`json_group_array(${each(embedded(value), distinct)}${orderBy}) filter (where ${witness(value)} is not null)`,
    },
  }),
);

/** Functions of SQL for values of any type. Each value comes with its type, as text. */
import { sql } from 'kysely';
import { BingraphError } from '../../base/errors.js';
import { elementOf, isScalar, type MapType, type Type, tagOf } from '../check/types.js';
import { bound, type Sql, type Term } from '../sql/term.js';
import { parseArray, type SqlValue, type Stored, toSqlValue } from '../stored-value.js';
import { compare, contains, type Described, described, equal, optionFor, orderKey } from './comparison.js';

const CACHE_SIZE = 256;

const types = new Map<string, Type>();

/** Without the tables of nodes and relationships, which make no difference to how one is stored. */
export function typeText(type: Type): string {
  return JSON.stringify(type, (key, value) => (key === 'tables' ? [] : value));
}

function typeFrom(text: SqlValue): Type {
  if (types.size === CACHE_SIZE) types.clear();
  if (!types.has(text as string)) types.set(text as string, JSON.parse(text as string));
  return types.get(text as string)!;
}

function storedFrom(value: SqlValue, type: Type): Stored {
  return value === null || isScalar(type) ? value : parseArray(value as string);
}

function describedFrom(value: SqlValue, type: SqlValue): Described {
  return described(storedFrom(value, typeFrom(type)), typeFrom(type));
}

/** As it is stored in a type that `joinAll` made from its own and others. */
export function widen(value: Stored, from: Type, to: Type): Stored {
  if (value === null) return null;
  const items = value as readonly Stored[];
  if (from.kind === 'mixed') return widen(items[1]!, optionFor(from, items[0]!), to);
  if (to.kind === 'mixed') return [tagOf(from), widen(value, from, optionFor(to, tagOf(from)))];
  if (from.kind === 'list') return items.map((item) => widen(item, from.element, elementOf(to)));
  if (from.kind !== 'map') return value;
  return from.fields.map(({ type }, index) => widen(items[index]!, type, (to as MapType).fields[index]!.type));
}

function relation(answer: (a: Described, b: Described) => boolean | number | null) {
  return (a: SqlValue, aType: SqlValue, b: SqlValue, bType: SqlValue) => {
    const result = answer(describedFrom(a, aType), describedFrom(b, bType));
    return result === null ? null : BigInt(result);
  };
}

const CALLS = {
  order_key: (value: SqlValue, type: SqlValue) => (value === null ? null : orderKey(describedFrom(value, type))),
  equal: relation(equal),
  compare: relation(compare),
  member: relation((item, list) => (list && 'items' in list ? contains(list.items, item) : null)),
  widen: (value: SqlValue, from: SqlValue, _: SqlValue, to: SqlValue) =>
    toSqlValue(widen(storedFrom(value, typeFrom(from)), typeFrom(from), typeFrom(to))),
  type_error: (message: SqlValue): never => {
    throw new BingraphError(String(message));
  },
};

export const TYPED_FUNCTIONS = Object.entries(CALLS).map(([name, call]) => ({ name, call }));

export function callTyped(name: keyof typeof CALLS, ...terms: Pick<Term, 'sql' | 'type'>[]): Sql {
  return sql`${sql.id(name)}(${sql.join(terms.flatMap((term) => [term.sql, bound(typeText(term.type))]))})`;
}

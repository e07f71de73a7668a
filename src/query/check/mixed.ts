/** Values of unlike types: bringing them together, and taking them apart again. */

import { sql } from 'kysely';
import { inSql } from '../functions/overload.js';
import { callTyped, typeText, widen } from '../functions/typed-functions.js';
import { QueryError } from '../query-error.js';
import { itemAt, SQL_NULL, type Sql, type Term } from '../sql/term.js';
import { type Constant, read, type Typed } from './checked-tree.js';
import { BOOLEAN, holds, joinAll, listOf, NULL, optionsOf, STRING, type Type, tagOf } from './types.js';

const NOTHING: Constant = { kind: 'constant', type: NULL, value: null };

function computed(type: Type, operands: readonly Typed[], compute: (...terms: Term[]) => Sql): Typed {
  return { kind: 'call', type, name: '', overload: inSql([], type, compute), operands };
}

/** `type` was joined from the value's own. */
export function widened(value: Typed, type: Type): Typed {
  if (!holds(type, 'mixed') || value.type.kind === 'null' || typeText(value.type) === typeText(type)) return value;
  if (value.kind === 'constant') return { kind: 'constant', type, value: widen(value.value, value.type, type) };
  return computed(type, [value], (term) => callTyped('widen', term, { type, sql: SQL_NULL }));
}

/** The values in one type. */
export function joined(given: readonly Typed[]): { type: Type; values: Typed[] } {
  const type = joinAll(given.map((value) => value.type));
  return { type, values: given.map((value) => widened(value, type)) };
}

export function listFrom(given: readonly Typed[]): Typed {
  const { type, values } = joined(given);
  return packed(listOf(type), values);
}

/** A list or a map of these values. */
export function packed(type: Type, items: readonly Typed[]): Typed {
  if (!items.every((item) => item.kind === 'constant')) return { kind: 'list', type, items };
  return { kind: 'constant', type, value: items.map((item) => item.value) };
}

export function caseOf(
  branches: readonly (readonly [when: Typed, result: Typed])[],
  otherwise: Typed = NOTHING,
): Typed {
  if (branches.length === 0) return otherwise;
  const { type, values } = joined([...branches.map(([, result]) => result), otherwise]);
  return { kind: 'case', type, branches: branches.map(([when], at) => [when, values[at]!]), otherwise: values.at(-1)! };
}

/**
 * What `check` makes of a value, for each type that it may have. A type that `check` refuses fails the query only when
 * a value of it comes, unless it refuses them all.
 */
export function byType(value: Typed, check: (value: Typed) => Typed): Typed {
  if (value.type.kind !== 'mixed') return check(value);
  const variable = { name: 'value', type: value.type };
  const subject = value.kind === 'variable' ? value : read(variable);
  const refusals: QueryError[] = [];
  const branches = optionsOf(value.type).map((option) => {
    const when = computed(BOOLEAN, [subject], (term) => sql`(${itemAt(term.sql, 0)} = ${tagOf(option)})`);
    try {
      return [when, check(computed(option, [subject], (term) => itemAt(term.sql, 1)))] as const;
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      refusals.push(error);
      const message: Constant = {
        kind: 'constant',
        type: STRING,
        value: `${error.summary}; guard it with CASE or WHERE`,
      };
      // With the subject, SQLite cannot take it for a constant, to compute before the first row.
      return [when, computed(NULL, [message, subject], (...terms) => callTyped('type_error', ...terms))] as const;
    }
  });
  if (refusals.length === branches.length) throw refusals[0];
  const result = caseOf(branches);
  if (subject === value) return result;
  // A loop over the one value names it, or a chain of operators would repeat its SQL exponentially often.
  const loop = { variable, list: listFrom([value]), filter: { ...NOTHING, type: BOOLEAN, value: 1n }, result };
  const results: Typed = { kind: 'comprehension', type: listOf(result.type), quantifier: undefined, ...loop };
  return computed(result.type, [results], (list) => itemAt(list.sql, 0));
}

/** For an aggregate of numbers. */
export function asNumber(value: Typed, refusal: (type: Type) => QueryError): Typed {
  return byType(value, (each) => {
    if (['integer', 'float', 'null'].includes(each.type.kind)) return each;
    throw refusal(each.type);
  });
}

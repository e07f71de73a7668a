import { sql } from 'kysely';
import { BOOLEAN, elementOf, holds, isScalar, STRING, type Type, unify } from '../check/types.js';
import { matchesWhole } from '../regex/match.js';
import { ordersAs } from '../sql/address-order.js';
import { sameEntity } from '../sql/entities.js';
import { type Sql, type Term, unlessNull, witness } from '../sql/term.js';
import type { Stored } from '../stored-value.js';
import { ARITHMETIC } from './arithmetic.js';
import { inJs, inSql, type Overload, type OverloadTable } from './overload.js';
import { callTyped } from './typed-functions.js';

type List = readonly Stored[];

const alike = (a: Type, b: Type) => unify(a, b) && BOOLEAN;
/** Lists and maps may hold nulls and floats, so their text does not tell. */
const byItems = (type: Type) => holds(type, 'list', 'map', 'mixed');

/** Unlike values are never equal. That is an error where it would be so in every row, as for a number and a string. */
function comparableTypes(a: Type, b: Type): Type | undefined {
  const open = a.kind === 'mixed' || b.kind === 'mixed' || (a.kind === b.kind && byItems(a));
  return open ? BOOLEAN : alike(a, b);
}

function same(a: Term, b: Term): Sql {
  if (byItems(a.type) || byItems(b.type)) return callTyped('equal', a, b);
  return 'tables' in a.type ? sameEntity(a, b) : sql`(${a.sql} = ${b.sql})`;
}

function member(item: Term, list: Term): Sql {
  if (byItems(item.type) || byItems(elementOf(list.type))) return callTyped('member', item, list);
  return unlessNull(list, sql`(${item.sql} in (select item.value from json_each(${list.sql}) as item))`);
}

function ordering(operator: '<' | '<=' | '>' | '>='): Overload[] {
  const ordered = (type: Type) => isScalar(type) || type.kind === 'list' || type.kind === 'mixed';
  return [
    inSql(['ordered', 'ordered'], alike, (a, b) => ordersAs(a, operator, b)),
    inSql(
      ['any', 'any'],
      (a, b) => (ordered(a) && ordered(b) ? comparableTypes(a, b) : undefined),
      (a, b) => sql`(${callTyped('compare', a, b)} ${sql.raw(operator)} 0)`,
    ),
  ];
}

function connective(operator: 'and' | 'or' | '<>'): Overload[] {
  return [inSql(['boolean', 'boolean'], BOOLEAN, (a, b) => sql`(${a.sql} ${sql.raw(operator)} ${b.sql})`)];
}

export const CONCATENATE = inJs(['list', 'list'], unify, (a: List, b: List) => [...a, ...b]);

const JOIN_TEXT = inSql(['string', 'string'], STRING, (a, b) => sql`(${a.sql} || ${b.sql})`);

/** SQL's three-valued logic is openCypher's, so most of these are SQL's own. */
export const OPERATORS: OverloadTable = new Map(
  Object.entries<Overload[]>({
    ...ARITHMETIC,
    '+': [...ARITHMETIC['+'], JOIN_TEXT, CONCATENATE],
    '||': [JOIN_TEXT, CONCATENATE],
    AND: connective('and'),
    OR: connective('or'),
    XOR: connective('<>'),
    NOT: [inSql(['boolean'], BOOLEAN, (a) => sql`(not ${a.sql})`)],
    '=': [inSql(['any', 'any'], comparableTypes, same)],
    '<>': [inSql(['any', 'any'], comparableTypes, (a, b) => sql`(not ${same(a, b)})`)],
    '<': ordering('<'),
    '<=': ordering('<='),
    '>': ordering('>'),
    '>=': ordering('>='),
    'IS NULL': [inSql(['any'], BOOLEAN, (a) => sql`(${witness(a)} is null)`)],
    'IS NOT NULL': [inSql(['any'], BOOLEAN, (a) => sql`(${witness(a)} is not null)`)],
    IN: [inSql(['any', 'list'], (item, list) => comparableTypes(item, elementOf(list)), member)],
    // SQLite's length() and substr() stop at a NUL; instr() does not.
    'STARTS WITH': [inSql(['string', 'string'], BOOLEAN, (a, b) => sql`(instr(${a.sql}, ${b.sql}) = 1)`)],
    'ENDS WITH': [inJs(['string', 'string'], BOOLEAN, (a: string, b: string) => a.endsWith(b))],
    CONTAINS: [inSql(['string', 'string'], BOOLEAN, (a, b) => sql`(instr(${a.sql}, ${b.sql}) > 0)`)],
    '=~': [inJs(['string', 'string'], BOOLEAN, matchesWhole)],
    '[]': [inJs(['list', 'integer'], elementOf, (list: List, index: bigint) => list.at(Number(index)) ?? null)],
    '[..]': [
      inJs(
        ['list', 'integer'],
        (list) => list,
        (list: List, from: bigint) => list.slice(Number(from)),
      ),
      inJs(
        ['list', 'integer', 'integer'],
        (list) => list,
        (list: List, from: bigint, to: bigint) => list.slice(Number(from), Number(to)),
      ),
    ],
  }),
);

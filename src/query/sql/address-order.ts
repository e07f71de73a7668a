import { sql } from 'kysely';
import { MAX_INTEGER, MIN_INTEGER } from '../stored-value.js';
import type { Half, Sql, Term } from './term.js';

const MAX = sql.lit(MAX_INTEGER);
const MIN = sql.lit(MIN_INTEGER);

/** Flipping the top bit turns unsigned order into SQLite's signed order, and back. */
export function flipped(value: Sql): Sql {
  return sql`(case when ${value} < 0 then ${value} & ${MAX} else ${value} | ${MIN} end)`;
}

/** Within one half the two orders agree, so stored addresses stay bare and their index serves. */
export function needsFlip(term: Term): boolean {
  return term.type.kind === 'address' && term.half === undefined;
}

/** Two values that SQLite orders as the language orders `a` and `b`. */
export function comparable(a: Term, b: Term): [Sql, Sql] {
  if ((a.type.kind !== 'address' && b.type.kind !== 'address') || (a.half && b.half)) return [a.sql, b.sql];
  if (a.half) return [a.sql, clamped(b.sql, a.half)];
  if (b.half) return [clamped(a.sql, b.half), b.sql];
  return [flipped(a.sql), flipped(b.sql)];
}

/** A negative integer has the bits of a high address, but is less than every address. */
export function ordersAs(a: Term, operator: '<' | '<=' | '>' | '>=', b: Term): Sql {
  const byBits = sql`(${sql.join(comparable(a, b), sql.raw(` ${operator} `))})`;
  const [address, integer] = a.type.kind === 'address' ? [a, b] : [b, a];
  if (address.type.kind !== 'address' || integer.type.kind !== 'integer' || integer.natural) return byBits;
  const negative = sql`(${integer.sql} < 0 and ${address.sql} is not null)`;
  // Where it is a conjunct, the comparison can still use an index.
  return operator.startsWith('<') === (address === a)
    ? sql`(${byBits} and not ${negative})`
    : sql`(${byBits} or ${negative})`;
}

/** An address from the other half becomes a value beyond every stored one. */
function clamped(value: Sql, half: Half): Sql {
  return half === 'low' ? sql`iif(${value} < 0, ${MAX}, ${value})` : sql`iif(${value} >= 0, ${MIN}, ${value})`;
}

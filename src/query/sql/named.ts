import { sql } from 'kysely';
import { fromRow } from './entities.js';
import type { Sql, Term } from './term.js';

/** `named(node, text)`: the text is the node's name, its symbol or one of its aliases. */
export function isNamed(node: Term, text: Term): Sql {
  return fromRow(node, ({ properties }, read) => {
    if (!properties.has('name')) return undefined;
    const tests = [sql`${read('name')} = ${text.sql}`];
    if (properties.has('symbol')) tests.push(sql`coalesce(${read('symbol')} = ${text.sql}, 0)`);
    if (properties.has('aliases')) tests.push(isAlias(read('aliases'), text.sql));
    return sql`(${sql.join(tests, sql` or `)})`;
  });
}

/** The addresses of a run's functions that are so named, each kind of name from its index. */
export function addressesNamed(run: Sql, text: Sql): Sql {
  const select = (index: string, condition: Sql) =>
    sql`select bearer.address from functions as bearer indexed by ${sql.id(index)} where bearer.run_id = ${run} and ${condition}`;
  const selects = [
    select('functions_by_name', sql`bearer.name = ${text}`),
    select('functions_by_symbol', sql`bearer.symbol = ${text} and bearer.symbol is not null`),
    select('functions_with_aliases', sql`bearer.aliases <> '[]' and ${isAlias(sql`bearer.aliases`, text)}`),
  ];
  return sql.join(selects, sql` union all `);
}

function isAlias(aliases: Sql, text: Sql): Sql {
  return sql`exists (select 1 from json_each(${aliases}) as other_name where other_name.value = ${text})`;
}

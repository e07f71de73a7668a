import { sql } from 'kysely';
import type { Branch, CheckedQuery } from '../check/checked-tree.js';
import { hasSpellings, identityOf } from './group.js';
import { outputSql } from './output.js';
import { type Compilation, columnName, numbered, Pipeline, unionAll } from './pipeline.js';
import { compileStep, noticesRepeats } from './steps.js';
import { column, type Sql, type Term } from './term.js';

const PLAIN_NAME = /^[a-z_]{1,20}$/i;

/**
 * One SELECT for a whole query; what it needs is added to `searches` and `reads`.
 * Of the user's text, only plain variable names enter it, to make aliases readable.
 */
export function selectFor(query: CheckedQuery, shared: Pick<Compilation, 'runs' | 'searches' | 'reads'>): Sql {
  let aliases = 0;
  const compilation: Compilation = {
    ...shared,
    newAlias: (stem) => `${PLAIN_NAME.test(stem) ? stem : 'n'}_${++aliases}`,
    subquery: compileUnion,
    common: [],
  };
  const select = compileResult(query, compilation);
  return compilation.common.length > 0 ? sql`with ${sql.join(compilation.common)} ${select}` : select;
}

function compileResult(query: CheckedQuery, compilation: Compilation): Sql {
  const root = new Pipeline(compilation);
  const output = (term: Term) => outputSql(term, compilation);
  if (query.branches.length === 1) return compileBranch(query.branches[0]!, root, true, output);
  const alias = root.join(sql`(${compileUnion(query, new Pipeline(compilation), true)})`, 'union');
  return root.select(
    numbered(query.columns.map(({ type }, index) => output({ type, sql: column(alias, columnName(index)) }))),
  );
}

function compileUnion({ branches, columns, distinct }: CheckedQuery, outer: Pipeline, countsRows: boolean): Sql {
  const selects = branches.map((branch) => {
    const pipeline = outer.inner();
    const select = compileBranch(branch, pipeline, countsRows && !distinct, (term) => term.sql);
    // SQLite may drop the order of a subquery that has no limit.
    return pipeline.order.length > 0 ? sql`${select} limit -1` : select;
  });
  if (selects.length === 1) return selects[0]!;
  const all = unionAll(selects.map((select) => sql`select * from (${select})`));
  if (!distinct) return all;
  // SQL's UNION would sort the rows by their values.
  if (!columns.some(({ type }) => hasSpellings(type))) return sql`select distinct * from (${all})`;
  const terms = columns.map(({ type }, index) => ({ type, sql: sql.id(columnName(index)) }));
  const rows = sql`select *, row_number() over () as position from (${all})`;
  const values = sql.join(terms.map((term) => term.sql));
  return sql`select ${values} from (${rows}) group by ${sql.join(terms.flatMap(identityOf))} order by min(position) limit -1`;
}

function compileBranch(
  { steps, results }: Branch,
  pipeline: Pipeline,
  countsRows: boolean,
  output: (term: Term) => Sql,
): Sql {
  for (const [index, step] of steps.entries())
    compileStep(step, pipeline, noticesRepeats(steps.slice(index + 1)) ?? countsRows);
  return sql`${pipeline.select(numbered(results.map((variable) => output(pipeline.term(variable)))))}${pipeline.orderBy()}`;
}

import { sql } from 'kysely';
import { unreachable } from '../../base/errors.js';
import type { Typed, TypedComprehension, TypedReduction, Variable } from '../check/checked-tree.js';
import { elementOf, isScalar } from '../check/types.js';
import { CHUNKS, callSql } from '../functions/host-functions.js';
import type { Quantifier } from '../syntax/tree.js';
import { fromRow, isIn, propertyValue } from './entities.js';
import { gathered, numbered, type Pipeline } from './pipeline.js';
import { bound, column, embedded, jsonArray, type Sql, type Term, unlessNull } from './term.js';

const TRUES = sql`count(*) filter (where c0)`;
const FALSES = sql`count(*) filter (where not c0)`;
const NULLS = sql`count(*) filter (where c0 is null)`;

/** Over the answers `c0` for a list's items. A null decides only where it could have changed the result. */
const QUANTIFIED: Record<Quantifier, Sql> = {
  all: sql`case when ${FALSES} > 0 then 0 when ${NULLS} = 0 then 1 end`,
  any: sql`case when ${TRUES} > 0 then 1 when ${NULLS} = 0 then 0 end`,
  none: sql`case when ${TRUES} > 0 then 0 when ${NULLS} = 0 then 1 end`,
  single: sql`case when ${TRUES} > 1 then 0 when ${NULLS} = 0 then ${TRUES} = 1 end`,
};

export function compileExpression(value: Typed, pipeline: Pipeline): Term {
  const { type } = value;
  const compile = (operand: Typed) => compileExpression(operand, pipeline);
  switch (value.kind) {
    case 'constant':
      return {
        type,
        sql: bound(value.value),
        neverNull: value.value !== null,
        natural: typeof value.value === 'bigint' && value.value >= 0n,
      };
    case 'variable':
      return pipeline.term(value.variable);
    case 'list':
      return { type, sql: jsonArray(value.items.map(compile).map(embedded)), neverNull: true };
    case 'property': {
      const stored = fromRow(compile(value.subject), (table, read) => {
        const property = table.properties.get(value.name);
        if (property?.explicit) pipeline.compilation.reads.add(`${table.name}.${property.name}`);
        return property && propertyValue(property, read);
      });
      return { type, sql: stored, half: type.kind === 'address' ? pipeline.compilation.runs.half : undefined };
    }
    case 'has-label':
      return {
        type,
        sql: isIn(
          compile(value.subject),
          value.ids.map((id) => ({ id })),
        ),
      };
    case 'call':
      return { type, sql: callSql(value.overload, value.operands.map(compile)) };
    case 'case': {
      const branches = value.branches.map(
        ([when, result]) => sql`when ${compile(when).sql} then ${compile(result).sql}`,
      );
      return { type, sql: sql`(case ${sql.join(branches, sql` `)} else ${compile(value.otherwise).sql} end)` };
    }
    case 'exists':
      return { type, sql: sql`(exists (${pipeline.compilation.subquery(value.query, pipeline, false)}))` };
    case 'count':
      return { type, sql: sql`(select count(*) from (${pipeline.compilation.subquery(value.query, pipeline, true)}))` };
    case 'collect': {
      const rows = pipeline.compilation.subquery(value.query, pipeline, true);
      return { type, sql: gathered(rows, !isScalar(elementOf(type))), neverNull: true };
    }
    case 'reduce':
      return { type, sql: compileReduction(value, pipeline) };
    case 'comprehension':
      return { type, sql: compileComprehension(value, pipeline) };
    default:
      return unreachable(value);
  }
}

/** Adds a loop over a list's items. */
export function unwind(list: Term, variable: Variable, pipeline: Pipeline): string {
  const alias = pipeline.join(sql`json_each(${list.sql})`, variable.name);
  pipeline.bind(variable, { type: variable.type, sql: column(alias, 'value') });
  return alias;
}

function compileComprehension(value: TypedComprehension, pipeline: Pipeline): Sql {
  const list = compileExpression(value.list, pipeline);
  const items = pipeline.inner();
  unwind(list, value.variable, items);
  const filter = compileExpression(value.filter, items).sql;
  if (value.quantifier)
    return unlessNull(list, sql`(select ${QUANTIFIED[value.quantifier]} from (${items.select(numbered([filter]))}))`);
  items.where(filter);
  const result = compileExpression(value.result, items);
  return unlessNull(list, gathered(items.select(numbered([result.sql])), !isScalar(result.type)));
}

/** Every step of a fold copies its list, so a long list is folded a chunk at a time. */
function compileReduction(value: TypedReduction, pipeline: Pipeline): Sql {
  const step = (total: Sql, item: Sql) => {
    const inner = pipeline.inner();
    inner.bind(value.accumulator, { type: value.accumulator.type, sql: total });
    inner.bind(value.variable, { type: value.variable.type, sql: item });
    return compileExpression(value.result, inner).sql;
  };
  const chunks = sql`${sql.id(CHUNKS.name)}(${compileExpression(value.list, pipeline).sql})`;
  const initial = compileExpression(value.initial, pipeline).sql;
  return fold(initial, chunks, (total, chunk) => fold(total, chunk, step, pipeline), pipeline);
}

/** A recursive query with a row for each item done. */
function fold(initial: Sql, list: Sql, step: (total: Sql, item: Sql) => Sql, { compilation }: Pipeline): Sql {
  const name = compilation.newAlias('fold');
  const [table, done, items, total] = [
    sql.id(name),
    column(name, 'done'),
    column(name, 'items'),
    column(name, 'total'),
  ];
  const next = sql`select ${done} + 1, ${items}, ${step(total, sql`(${items} ->> ${done})`)} from ${table} where ${done} < json_array_length(${items})`;
  const rows = sql`with recursive ${table}(done, items, total) as (select 0, ${list}, ${initial} union all ${next})`;
  return sql`(${rows} select ${total} from ${table} where ${done} = json_array_length(${items}))`;
}

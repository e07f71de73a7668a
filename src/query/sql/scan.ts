import { sql } from 'kysely';
import type { Label } from '../../../schema/catalogue-model.js';
import type { PatternNode, Variable } from '../check/checked-tree.js';
import { variablesOf } from '../check/checked-tree.js';
import { ADDRESS } from '../check/types.js';
import { MAX_INTEGER, MIN_INTEGER } from '../stored-value.js';
import { Conditions, NO_ROWS } from './access-path.js';
import { comparable } from './address-order.js';
import { coverBounds } from './cover.js';
import { decodedRows, isDecoded } from './decoded.js';
import { entity, entityAt, partOf } from './entities.js';
import { compileExpression } from './expressions.js';
import { addressesNamed } from './named.js';
import { columnName, isSelected, numbered, type Pipeline, unionAll } from './pipeline.js';
import { bound, column, jsonArray, type Sql } from './term.js';

/** Adds a loop over the nodes that a pattern starts from. */
export function scan(node: PatternNode, conditions: Conditions, pipeline: Pipeline): void {
  const { variable, labels } = node;
  if (labels.length === 1) {
    scanLabel(variable, labels[0]!, conditions, pipeline);
    return;
  }
  // A subquery in FROM cannot see the loops before it, so only conditions on the node alone move inside.
  const own = conditions.filtersOn(variable).filter((filter) => variablesOf(filter).every((each) => each === variable));
  const possible = labels.filter((label) => conditions.accessPath(variable, label) !== NO_ROWS);
  const selects = (possible.length > 0 ? possible : labels.slice(0, 1)).map((label) => {
    const branch = pipeline.inner();
    scanLabel(variable, label, new Conditions(own, () => false), branch);
    for (const filter of own) branch.where(compileExpression(filter, branch).sql);
    return branch.select(numbered(branch.term(variable).parts!));
  });
  const alias = pipeline.join(sql`(${unionAll(selects)} limit -1)`, variable.name);
  pipeline.bind(
    variable,
    entity(
      variable.type,
      [0, 1, 2].map((index) => column(alias, columnName(index))),
    ),
  );
}

function scanLabel(variable: Variable, label: Label, conditions: Conditions, pipeline: Pipeline): void {
  const { method, index } = conditions.accessPath(variable, label);
  pipeline.compilation.reads.add(label.name);
  const each = isDecoded(label) || method === 'cover' || method === 'named' ? eachRun(pipeline) : undefined;
  const cover =
    each && method === 'cover' ? coverBounds(conditions.coverOf(variable)!, label, each, pipeline) : undefined;
  const stored = method === 'join' ? copyOfRuns(label, pipeline) : sql.id(label.table);
  const rows = each && isDecoded(label) ? instructions(variable, each, cover, conditions, pipeline) : stored;
  const alias = pipeline.join(rows, variable.name, index);
  const run = column(alias, label.key[0]);
  pipeline.where(each ? sql`${run} = ${each}` : isSelected(run, pipeline));
  if (cover) pipeline.where(sql`${column(alias, label.key[1])} between ${cover[0]} and ${cover[1]}`);
  if (each && method === 'named') {
    const text = compileExpression(conditions.nameOf(variable)!, pipeline).sql;
    pipeline.where(sql`${column(alias, label.key[1])} in (${addressesNamed(each, text)})`);
  }
  for (const { operator, property, value } of conditions.restrictionsOn(variable)) {
    if (operator !== '=' || property === undefined || !label.properties.get(property)?.namesRun) continue;
    pipeline.where(
      sql`${each ?? run} = (select named.id from runs as named where named.name = ${compileExpression(value, pipeline).sql})`,
    );
  }
  pipeline.bind(variable, entityAt({ kind: 'node', tables: [label] }, label, alias));
}

/** The id of a selected run, for a source that takes one at a time. Adds a loop over them if there are several. */
function eachRun(pipeline: Pipeline): Sql {
  const ids = pipeline.compilation.runs.ids.map(BigInt);
  return ids.length === 1 ? bound(ids[0]!) : column(pipeline.join(sql`json_each(${bound(ids)})`, 'run'), 'value');
}

/** Decodes no more than the conditions on the address and the mnemonic allow. They are all checked again later. */
function instructions(
  variable: Variable,
  run: Sql,
  cover: readonly [Sql, Sql] | undefined,
  conditions: Conditions,
  pipeline: Pipeline,
): Sql {
  const { half } = pipeline.compilation.runs;
  const restrictions = conditions.restrictionsOn(variable);
  const given = (name: string | undefined, ...operators: string[]) => {
    const found = restrictions.find(({ property, operator }) => property === name && operators.includes(operator));
    return found && compileExpression(found.value, pipeline);
  };
  const limit = (otherwise: bigint, ...operators: string[]) => {
    const value = half && given('address', ...operators);
    if (!value) return sql.lit(otherwise);
    const clamped = comparable({ type: ADDRESS, sql: run, half }, value)[1];
    return value.type.kind === 'integer' ? sql`iif(${value.sql} < 0, ${sql.lit(MIN_INTEGER)}, ${clamped})` : clamped;
  };
  const eachOf = (list: Sql | undefined) => {
    const distinct = list && sql`(select json_group_array(distinct item.value) from json_each(${list}) as item)`;
    return distinct && column(pipeline.join(sql`json_each(${distinct})`, 'address'), 'value');
  };
  const node = given(undefined, '=');
  const exact = (node && partOf(node, 2)) ?? given('address', '=')?.sql ?? eachOf(given('address', 'IN')?.sql);
  const [low, high] = exact
    ? [exact, exact]
    : (cover ?? [limit(MIN_INTEGER, '>', '>='), limit(MAX_INTEGER, '<', '<=')]);
  const mnemonic = given('mnemonic', '=');
  return decodedRows(run, 'node', low, high, mnemonic ? jsonArray([mnemonic.sql]) : given('mnemonic', 'IN')?.sql);
}

/**
 * The selected runs' rows, for SQLite to index for this query alone; on the table itself it would index every run.
 * LIMIT keeps the copy from being optimised away.
 */
function copyOfRuns(label: Label, pipeline: Pipeline): Sql {
  return sql`(select * from ${sql.id(label.table)} where ${isSelected(sql.id(label.key[0]), pipeline)} limit -1)`;
}

import { sql } from 'kysely';
import type { Aggregation, GroupStep, Variable } from '../check/checked-tree.js';
import { holds, INTEGER, isScalar, type Type } from '../check/types.js';
import { callTyped } from '../functions/typed-functions.js';
import { compileExpression } from './expressions.js';
import { Exports, type Pipeline } from './pipeline.js';
import type { Sql, Term } from './term.js';

/** The place of a row among those that are grouped. */
const POSITION: Variable = { name: 'position', type: INTEGER };

/** In JSON one value may have several spellings, as 4 and 4.0. */
export function hasSpellings(type: Type): boolean {
  return !isScalar(type) && holds(type, 'float', 'mixed');
}

/** What is equal for the values that DISTINCT and grouping take for one. */
export function identityOf(term: Term): readonly Sql[] {
  if (term.fixed) return [sql`null`];
  return hasSpellings(term.type) ? [callTyped('order_key', term)] : (term.parts ?? [term.sql]);
}

/**
 * Keys and arguments are computed in one SELECT and aggregated in another, so that each is a plain column there.
 * If the rows were in order, the groups are in the order of their first rows.
 */
export function compileGroup({ keys, aggregations }: GroupStep, pipeline: Pipeline): void {
  const inputs = new Exports(pipeline.compilation);
  for (const { variable, value } of keys) inputs.carry(variable, compileExpression(value, pipeline));
  const ordered = pipeline.order.length > 0 || keys.some(({ variable }) => hasSpellings(variable.type));
  if (aggregations.length === 0 && !ordered) {
    pipeline.restart(pipeline.select(sql`distinct ${inputs.columns()}`), inputs);
    return;
  }
  for (const { variable, value } of aggregations)
    inputs.carry(variable, { ...compileExpression(value, pipeline), fixed: false });
  inputs.carryOrder(pipeline.order);
  pipeline.restart(pipeline.select(inputs.columns()), inputs);

  const identities = () => keys.flatMap(({ variable }) => identityOf(pipeline.term(variable)));
  const thinned = aggregations.filter((aggregation) => needsFirsts(aggregation, ordered));
  const positioned = (ordered && keys.length > 0) || thinned.length > 0;
  const variables = [...keys, ...aggregations].map(({ variable }) => variable);
  if (positioned) numberRows(variables, pipeline);
  for (const { variable } of thinned) keepFirsts(variable, identities(), variables, pipeline);

  const groups = new Exports(pipeline.compilation);
  for (const { variable } of keys) groups.carry(variable, pipeline.term(variable));
  for (const aggregation of aggregations) {
    const { variable, aggregate, distinct } = aggregation;
    groups.carry(variable, {
      type: variable.type,
      neverNull: aggregate.neverNull,
      sql: aggregate.sql(pipeline.term(variable), distinct && !thinned.includes(aggregation), pipeline.orderBy()),
    });
  }
  if (positioned && keys.length > 0)
    groups.carryOrder([{ sql: sql`min(${pipeline.term(POSITION).sql})`, descending: false }]);
  const groupBy = keys.length > 0 ? sql` group by ${sql.join(identities())}` : sql``;
  const select = sql`${pipeline.select(groups.columns())}${groupBy}`;
  const collects = aggregations.some(({ variable }) => variable.type.kind === 'list');
  const oneRow = keys.length === 0 && pipeline.standsAlone();
  if (oneRow && collects) pipeline.restartFromOneRow(select, groups);
  else pipeline.restart(select, groups);
}

/** SQLite's own DISTINCT goes by spelling, and keeps the value that it meets first, whatever the order. */
function needsFirsts({ distinct, aggregate, value }: Aggregation, ordered: boolean): boolean {
  return distinct && !aggregate.ignoresRepeats && (hasSpellings(value.type) || (ordered && !!aggregate.keepsOrder));
}

function numberRows(variables: readonly Variable[], pipeline: Pipeline): void {
  pipeline.bind(POSITION, { type: INTEGER, sql: sql`row_number() over (${pipeline.orderBy()})` });
  restartWith(variables, pipeline);
}

/** Makes each repeat of a value within its group null, which aggregates skip. */
function keepFirsts(
  variable: Variable,
  group: readonly Sql[],
  variables: readonly Variable[],
  pipeline: Pipeline,
): void {
  const term = pipeline.term(variable);
  const place = sql`row_number() over (partition by ${sql.join([...group, ...identityOf(term)])}${pipeline.orderBy()})`;
  pipeline.bind(variable, { type: term.type, sql: sql`iif(${place} = 1, ${term.sql}, null)` });
  restartWith(variables, pipeline);
}

function restartWith(variables: readonly Variable[], pipeline: Pipeline): void {
  const exports = new Exports(pipeline.compilation);
  for (const variable of [...variables, POSITION]) exports.carry(variable, pipeline.term(variable));
  pipeline.restart(pipeline.select(exports.columns()), exports);
  pipeline.order = [{ sql: pipeline.term(POSITION).sql, descending: false }];
}

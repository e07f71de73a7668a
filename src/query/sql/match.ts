import { sql } from 'kysely';
import type { Hop, MatchStep, NamedPath, Variable } from '../check/checked-tree.js';
import { listOf, tablesOf } from '../check/types.js';
import { shareEdges } from '../check/walk.js';
import { callSql } from '../functions/host-functions.js';
import { CONCATENATE } from '../functions/operators.js';
import { Conditions } from './access-path.js';
import { anchorOf, cheapFirst, isCostly } from './costly-hops.js';
import { isIn, sameEntity } from './entities.js';
import { expand, OPPOSITE } from './expand.js';
import { compileExpression } from './expressions.js';
import { gathered, numbered, type Pipeline } from './pipeline.js';
import { scan } from './scan.js';
import { column, embedded, itemAt, jsonArray, type Sql, type Term } from './term.js';
import { expandWalk, searchKind } from './walk.js';

/** Unless the query `countsRows`, equal matches may be left out. */
export function compileMatch(step: MatchStep, pipeline: Pipeline, countsRows: boolean): void {
  if (!step.optional) {
    findPattern(step, pipeline, countsRows);
    return;
  }
  const inner = pipeline.inner();
  findPattern(step, inner, countsRows);
  const matches = gathered(inner.select(numbered([packed(step.declared, inner)])), true);
  const found = column(
    pipeline.leftJoin(sql`json_each(${matches})`, 'optional', () => sql`1`),
    'value',
  );
  for (const [index, variable] of step.declared.entries())
    pipeline.bind(variable, { type: variable.type, sql: itemAt(found, index) });
}

function findPattern(step: MatchStep, pipeline: Pipeline, countsRows: boolean): void {
  for (const { variable, labels } of step.nodes) {
    const known = pipeline.find(variable);
    if (known && (!known.neverNull || tablesOf(known.type).length > labels.length)) pipeline.where(isIn(known, labels));
  }
  joinInOrder(step, pipeline, countsRows);
  keepRelationshipsApart(step.hops, pipeline);
  for (const path of step.paths) bindPath(path, pipeline);
  for (const condition of cheapFirst(step.conditions)) pipeline.where(compileExpression(condition, pipeline).sql);
}

/**
 * The order of the joins is chosen here, since a hop with several ways can only be made from a known node:
 * follow a hop from a known node while there is one, and otherwise start at the most selective node.
 */
function joinInOrder({ nodes, hops, conditions: all }: MatchStep, pipeline: Pipeline, countsRows: boolean): void {
  const isKnown = (variable: Variable) => pipeline.find(variable) !== undefined;
  const conditions = new Conditions(all, isKnown);
  for (;;) {
    const open = hops.filter(
      (hop) => !isKnown(hop.variable) && (isKnown(hop.left.variable) || isKnown(hop.right.variable)),
    );
    const cheap = open.filter((each) => !isCostly(each));
    const hop = cheapest(
      cheap.length > 0 ? cheap : open,
      ({ left, right }) => conditions.estimate(left) + conditions.estimate(right),
    );
    const start = hop
      ? undefined
      : cheapest(
          nodes.filter((node) => !isKnown(node.variable)),
          (node) => conditions.startCost(node, hops),
        );
    const side = hop && isKnown(hop.left.variable) ? 'left' : 'right';
    const goal = hop?.walk && searchKind(hop.walk, countsRows) !== 'trails' && hop[OPPOSITE[side]];
    const anchor =
      hop && isCostly(hop) && !isKnown(hop[OPPOSITE[side]].variable) && anchorOf(hop[OPPOSITE[side]], hops, conditions);
    if (anchor) scan(anchor, conditions, pipeline);
    // A search that knows its goal can stop there.
    else if (goal && !isKnown(goal.variable) && conditions.pins(goal)) scan(goal, conditions, pipeline);
    else if (hop?.walk) expandWalk(hop, hop.walk, side, pipeline, countsRows);
    else if (hop) expand(hop, side, pipeline);
    else if (start) scan(start, conditions, pipeline);
    else return;
  }
}

function cheapest<Item>(items: readonly Item[], cost: (item: Item) => number): Item | undefined {
  return items.reduce<Item | undefined>((best, item) => (best && cost(best) <= cost(item) ? best : item), undefined);
}

/** One MATCH never takes the same relationship twice. */
function keepRelationshipsApart(hops: readonly Hop[], pipeline: Pipeline): void {
  for (const [index, hop] of hops.entries()) {
    for (const earlier of hops.slice(0, index)) {
      if (!shareEdges(hop, earlier)) continue;
      const [a, b] = [pipeline.term(hop.variable), pipeline.term(earlier.variable)];
      const shared = sql`exists (select 1 from json_each(${asList(a).sql}) as a, json_each(${asList(b).sql}) as b where a.value = b.value)`;
      pipeline.where(sql`not ${hop.walk || earlier.walk ? shared : sameEntity(a, b)}`);
    }
  }
}

function bindPath({ variable, nodes, relationships }: NamedPath, pipeline: Pipeline): void {
  const path = jsonArray([sequence(nodes, pipeline), sequence(relationships, pipeline)]);
  pipeline.bind(variable, { type: variable.type, sql: path, neverNull: true });
}

/** The lists that walks contribute are spliced in. */
function sequence(variables: readonly Variable[], pipeline: Pipeline): Sql {
  if (variables.every(({ type }) => type.kind !== 'list')) return packed(variables, pipeline);
  const lists = variables.map((variable) => asList(pipeline.term(variable)));
  return embedded(lists.reduce((a, b) => ({ type: a.type, sql: callSql(CONCATENATE, [a, b]) })));
}

function asList(term: Term): Term {
  return term.type.kind === 'list' ? term : { type: listOf(term.type), sql: jsonArray([embedded(term)]) };
}

function packed(variables: readonly Variable[], pipeline: Pipeline) {
  return jsonArray(variables.map((variable) => embedded(pipeline.term(variable))));
}

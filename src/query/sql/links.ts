import { sql } from 'kysely';
import { isComputed } from '../../../schema/catalogue-model.js';
import type { Hop, Variable, Walk } from '../check/checked-tree.js';
import { elementOf } from '../check/types.js';
import { NodePart, type Search } from '../search/search.js';
import { entity, entityAt } from './entities.js';
import { follow, NODE_PARTS, OPPOSITE, type Side } from './expand.js';
import { compileExpression } from './expressions.js';
import { finished } from './finished.js';
import { type Compilation, numbered, Pipeline, unionAll } from './pipeline.js';
import { column, type Term } from './term.js';

/** Reading this share of a label's nodes one by one takes a tenth as long as reading all their links at once. */
const SHARE_READ_SINGLY = 0.005;

/** A single step of the walk, compiled as a hop from a node that is given as parameters. */
export function selectLinks(hop: Hop, walk: Walk, side: Side, compilation: Compilation): Search['links'] {
  const anyNode = () => ({ variable: { name: '', type: elementOf(walk.nodes.type) } satisfies Variable, labels: [] });
  const step: Hop = { variable: walk.step, left: anyNode(), right: anyNode(), ways: hop.ways };
  const near = step[side].variable;
  const given = NODE_PARTS.map((index) => sql`${new NodePart(index)}`);
  const selects = hop.ways.map((way) => {
    const branch = new Pipeline(compilation);
    branch.bind(near, entity(near.type, given));
    const { relationship, node } = follow(step, way, side, branch);
    restrict(walk, relationship, node, branch);
    return branch.select(numbered([...node.parts!, relationship.sql]));
  });
  return finished(unionAll(selects));
}

/** Every step within one run, as two JSON arrays of keys: from and to. */
export function selectWhole(hop: Hop, walk: Walk, side: Side, compilation: Compilation): Search['whole'] {
  const { label } = hop.ways[0]!.left;
  const ends = hop.ways.flatMap((way) => [way.left, way.right]);
  const crossesRuns = hop.ways.some((way) => way.left.run !== way.right.run);
  if (hop.ways.some(({ edge }) => isComputed(edge))) return undefined;
  if (crossesRuns || ends.some((end) => end.label !== label || end.partial)) return undefined;
  let aliases = 0;
  // The text is the key under which the result is kept, so it must not depend on the rest of the query.
  const alone = { ...compilation, newAlias: () => `link_${++aliases}` };
  const selects = hop.ways.map((way) => {
    const [edge, near, far] = [way.edge, way[side], way[OPPOSITE[side]]];
    const branch = new Pipeline(alone);
    const alias = branch.join(sql.id(edge.table), edge.table);
    const [run, from, to] = [column(alias, near.run), column(alias, near.column), column(alias, far.column)];
    branch.where(sql`${run} = ${new NodePart(1)}`);
    const node = entity({ kind: 'node', tables: [label] }, [sql.lit(label.id), run, to]);
    restrict(walk, entityAt({ kind: 'relationship', tables: [edge] }, edge, alias), node, branch);
    return branch.select(numbered([from, to]));
  });
  const lists = finished(sql`select json_group_array(c0), json_group_array(c1) from (${unionAll(selects)})`);
  return { ...lists, label: label.id, after: label.typicalCount * SHARE_READ_SINGLY };
}

function restrict(walk: Walk, relationship: Term, node: Term, branch: Pipeline): void {
  for (const { variable, condition } of walk.conditions) {
    branch.bind(variable, variable.type.kind === 'node' ? node : relationship);
    branch.where(compileExpression(condition, branch).sql);
  }
}

import { sql } from 'kysely';
import { type End, isComputed, type Label } from '../../../schema/catalogue-model.js';
import type { Hop, PatternNode, Way } from '../check/checked-tree.js';
import { tablesOf } from '../check/types.js';
import { computedRelationships } from './computed.js';
import { entity, entityAt, hasKey, isIn, partOf } from './entities.js';
import { gathered, isSelected, numbered, type Pipeline, unionAll } from './pipeline.js';
import { column, itemAt, jsonArray, type Sql, type Term } from './term.js';

export type Side = 'left' | 'right';

export const OPPOSITE = { left: 'right', right: 'left' } as const;
export const NODE_PARTS = [0, 1, 2];

/** Adds a loop over the relationships of the known node at one side of a hop, and finds the node at the other. */
export function expand(hop: Hop, side: Side, pipeline: Pipeline): void {
  const far = hop[OPPOSITE[side]];
  if (hop.ways.length === 1) {
    const { relationship, node } = follow(hop, hop.ways[0]!, side, pipeline);
    pipeline.bind(hop.variable, relationship);
    if (!pipeline.find(far.variable)) pipeline.bind(far.variable, node.row ? node : withRow(node, far, pipeline));
    return;
  }
  // A plain UNION would be built whole. This one depends on the known node, so each of its branches uses an index.
  const selects = hop.ways.map((way) => {
    const branch = pipeline.inner();
    const { relationship, node } = follow(hop, way, side, branch);
    return branch.select(numbered([jsonArray([...NODE_PARTS.map((index) => partOf(node, index)), relationship.sql])]));
  });
  const found = column(pipeline.join(sql`json_each(${gathered(unionAll(selects), true)})`, hop.variable.name), 'value');
  pipeline.bind(hop.variable, { type: hop.variable.type, sql: itemAt(found, NODE_PARTS.length), neverNull: true });
  if (pipeline.find(far.variable)) return;
  const node = entity(
    far.variable.type,
    NODE_PARTS.map((index) => itemAt(found, index)),
  );
  pipeline.bind(far.variable, far.labels.length === 1 ? withRow(node, far, pipeline) : node);
}

export function follow(hop: Hop, way: Way, side: Side, pipeline: Pipeline): { relationship: Term; node: Term } {
  const { edge } = way;
  const [near, far] = [way[side], way[OPPOSITE[side]]];
  const { variable } = hop[OPPOSITE[side]];
  for (const { name } of [edge, near.label, far.label]) pipeline.compilation.reads.add(name);
  const start = pipeline.term(hop[side].variable);
  const known = pipeline.find(variable);
  const rows = isComputed(edge)
    ? computedRelationships(edge, near, keyOf(start, near.label), known && edge.costly && keyOf(known, far.label))
    : sql.id(edge.table);
  const alias = pipeline.join(rows, hop.variable.name || edge.table, near.index);
  const relationship = entityAt({ kind: 'relationship', tables: [edge] }, edge, alias);
  attach(near, alias, start, pipeline);
  if (edge.owner)
    pipeline.where(isSelected(sql`+${column(alias, edge.owner)}`, pipeline, pipeline.compilation.runs.chosen));
  if (way.mirrored) pipeline.where(sql`(${sql.join(keyAt(near, alias))}) <> (${sql.join(keyAt(far, alias))})`);
  if (known) {
    attach(far, alias, known, pipeline);
    return { relationship, node: known };
  }
  // The plus keeps SQLite from probing the index once for each selected run.
  if (far.run !== near.run) pipeline.where(isSelected(sql`+${column(alias, far.run)}`, pipeline));
  const node = entity({ kind: 'node', tables: [far.label] }, [sql.lit(far.label.id), ...keyAt(far, alias)]);
  return { relationship, node: far.partial ? existing(node, far.label, variable.name, pipeline) : node };
}

/** With a null key if it is of another label, for which nothing must be computed. */
function keyOf(node: Term, label: Label): [Sql, Sql] {
  const key = partOf(node, 2);
  return [partOf(node, 1), tablesOf(node.type).length > 1 ? sql`iif(${isIn(node, [label])}, ${key}, null)` : key];
}

function keyAt(end: End, alias: string): Sql[] {
  return [column(alias, end.run), column(alias, end.column)];
}

function attach(end: End, alias: string, node: Term, pipeline: Pipeline): void {
  if (tablesOf(node.type).length > 1) pipeline.where(isIn(node, [end.label]));
  for (const [index, part] of keyAt(end, alias).entries()) pipeline.where(sql`${part} = ${partOf(node, index + 1)}`);
}

function existing(node: Term, label: Label, name: string, pipeline: Pipeline): Term {
  const row = pipeline.join(sql.id(label.table), name || label.table);
  pipeline.where(hasKey(label, row, node));
  return { ...node, row };
}

/** The row is known to exist. SQLite drops a LEFT JOIN from which nothing is read. */
export function withRow(node: Term, { variable, labels }: PatternNode, pipeline: Pipeline): Term {
  const label = labels[0]!;
  if (isComputed(label)) return node;
  return {
    ...node,
    row: pipeline.leftJoin(sql.id(label.table), variable.name || label.table, (row) => hasKey(label, row, node)),
  };
}

import { sql } from 'kysely';
import type { Edge, End, EntityTable, Label } from '../../../schema/catalogue-model.js';
import { COMPUTED_PROPERTY } from '../computed/tables.js';
import { ANY_END } from '../search/search.js';
import type { Sql } from './term.js';

/** A node's run and key. */
type NodeKey = readonly [Sql, Sql];

const OPEN: NodeKey = [sql.lit(ANY_END), sql.lit(ANY_END)];

/** A source of the label's key columns. The arguments are those of a `NodeFilter`; each wanted list is a JSON array. */
export function computedNodes(
  label: Label,
  run: Sql,
  range: readonly [Sql, Sql],
  wanted: ReadonlyMap<string, Sql>,
): Sql {
  const lists = [...wanted].map(([name, list]) => sql`${sql.lit(name)}, json(${list})`);
  return sql`${sql.id(label.id)}(${sql.join([run, ...range])}, json_object(${sql.join(lists)}))`;
}

/** A source of the edge's key columns, for a node at the end `near`. Rows that lead elsewhere than to `far` may come too. */
export function computedRelationships(edge: Edge, near: End, node: NodeKey, far: NodeKey = OPEN): Sql {
  return sql`${sql.id(edge.id)}(${sql.join(near === edge.from ? [...node, ...far] : [...far, ...node])})`;
}

export function computedProperty(table: EntityTable, name: string, key: readonly Sql[]): Sql {
  return sql`${sql.id(COMPUTED_PROPERTY)}(${sql.join([sql.lit(table.id), sql.lit(name), ...key])})`;
}

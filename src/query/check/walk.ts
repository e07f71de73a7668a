import { QueryError, unsupported } from '../query-error.js';
import type { Pattern } from '../syntax/tree.js';
import { variablesOf, type Walk, type Way } from './checked-tree.js';
import { checkCondition } from './expressions.js';
import type { OpenHop } from './label-inference.js';
import { holdsQuery } from './path-conditions.js';
import { propertyConditions } from './property-map.js';
import { type Scope, withVariables } from './scope.js';
import { listOf, type Type } from './types.js';

type WithWays = { readonly ways: readonly Way[] };

export function relationshipType(ways: readonly Way[]): Type {
  return { kind: 'relationship', tables: [...new Set(ways.map((way) => way.edge))] };
}

export function shareEdges(a: WithWays, b: WithWays): boolean {
  return a.ways.some(({ edge }) => b.ways.some((way) => way.edge === edge));
}

/** Undefined for a hop of fixed length. `whole` is the pattern that it lies in, and `all` the hops of its MATCH. */
export function checkWalk(hop: OpenHop, whole: Pattern, all: readonly OpenHop[], scope: Scope): Walk | undefined {
  const { pattern, ways } = hop;
  const { length, span } = pattern;
  const { shortest } = whole;
  if (shortest && (!length || whole.relationships.length > 1)) throw notOneWalk(whole);
  if (!length) return undefined;
  const contested = all.some((other) => other !== hop && shareEdges(hop, other));
  if (shortest && length.min > 1) throw unsupported('a shortest path with a lower bound above 1', span);
  if (shortest && contested)
    throw unsupported('a shortest path beside a hop of the same type', span, 'give each its own MATCH');
  const step = { name: pattern.variable?.text ?? '', type: relationshipType(ways) };
  const given = propertyConditions(pattern, step, scope);
  if (pattern.where) given.push(checkCondition(pattern.where, withVariables(scope, [step])));
  if (holdsQuery(given))
    throw unsupported('a subquery inside a variable-length relationship', span, 'use all() in WHERE');
  const conditions = given.map((condition) => ({ variable: step, condition }));
  if (given.flatMap(variablesOf).some((variable) => variable !== step)) {
    throw unsupported('another variable inside a variable-length relationship', span, 'use all() in WHERE');
  }
  const labels = new Set([...hop.left.labels, ...ways.flatMap((way) => [way.left.label, way.right.label])]);
  const nodes = { name: '', type: listOf({ kind: 'node', tables: [...labels] }) };
  return { ...length, shortest, step, conditions, nodes, observed: contested || !!pattern.variable || !!whole.path };
}

export function notOneWalk({ nodes }: Pattern): QueryError {
  return new QueryError(
    'a shortest path takes one variable-length relationship; any other pattern is not supported',
    nodes[0]!.span,
    'such as (a)-[:CALLS*]->(b)',
  );
}

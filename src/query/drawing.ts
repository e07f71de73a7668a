/** A result's nodes carry no label and its relationships no ends, so a drawing asks for those with one more clause. */
import { BingraphError } from '../base/errors.js';
import type { GraphElement, GraphNode } from '../base/graph-element.js';
import type { Row, Value } from '../base/rows.js';
import type { Type } from './check/types.js';
import { parseStatement } from './syntax/parse.js';
import type { Clause, Projection, Query } from './syntax/tree.js';

type Properties = GraphNode['properties'];

/** Some elements of a row: each expression gives one field of all of them, in lists of the same shape. */
interface Source {
  readonly expressions: readonly string[];
  element(fields: readonly Value[]): GraphElement;
}

interface GraphQuery {
  readonly query: Query;
  elementsOf(row: Row): GraphElement[];
}

export function graphQuery(query: Query, columns: readonly { name: string; type: Type }[]): GraphQuery {
  const sources = columns.flatMap(({ name, type }) => sourcesIn(`\`${name.replaceAll('`', '``')}\``, type, 0));
  if (sources.length === 0)
    throw new BingraphError('there is nothing to draw; return nodes, relationships or paths, as in RETURN f, r, g');
  const items = sources.flatMap(({ expressions }) => expressions).map((item, index) => `${item} AS field${index}`);
  const last = parseStatement(`RETURN ${items.join(', ')}`).query.branches[0]![0]!;
  const names = columns.map(({ name }) => name);
  const branches = query.branches.map((clauses) => [
    ...clauses.slice(0, -1),
    asWith(clauses.at(-1) as Projection, names),
    last,
  ]);
  return { query: { ...query, branches }, elementsOf: (row) => elementsOf(row, sources) };
}

function asWith(projection: Projection, names: readonly string[]): Clause {
  // The columns of `*` come first.
  const first = names.length - projection.items.length;
  const items = projection.items.map((item, index) => ({
    ...item,
    alias: item.alias ?? { text: names[first + index]!, span: item.expression.span },
  }));
  return { ...projection, kind: 'with', items };
}

function sourcesIn(value: string, type: Type, depth: number): Source[] {
  switch (type.kind) {
    case 'node':
      return [{ expressions: nodeFields(value), element: nodeOf }];
    case 'relationship':
      return [
        {
          expressions: [value, ...nodeFields(`startNode(${value})`), ...nodeFields(`endNode(${value})`)],
          element: relationshipOf,
        },
      ];
    case 'path':
      return [
        ...sourcesIn(`nodes(${value})`, { kind: 'list', element: type.node }, depth),
        ...sourcesIn(`relationships(${value})`, { kind: 'list', element: type.relationship }, depth),
      ];
    case 'list':
      return sourcesIn(`item${depth}`, type.element, depth + 1).map((source) => ({
        ...source,
        expressions: source.expressions.map((expression) => `[item${depth} IN ${value} | ${expression}]`),
      }));
    default:
      return [];
  }
}

function nodeFields(node: string): string[] {
  return [node, `labels(${node})[0]`];
}

function nodeOf([properties, label]: readonly Value[]): GraphNode {
  return { label: label as string, properties: properties as Properties };
}

function relationshipOf(fields: readonly Value[]): GraphElement {
  return { properties: fields[0] as Properties, from: nodeOf(fields.slice(1)), to: nodeOf(fields.slice(3)) };
}

function elementsOf(row: Row, sources: readonly Source[]): GraphElement[] {
  const remaining = [...row];
  return sources.flatMap(({ expressions, element }) => {
    const lists = remaining.splice(0, expressions.length).map(leaves);
    return lists[0]!.flatMap((first, index) => (first === null ? [] : element(lists.map((list) => list[index]!))));
  });
}

function leaves(value: Value): Value[] {
  return Array.isArray(value) ? value.flatMap(leaves) : [value];
}

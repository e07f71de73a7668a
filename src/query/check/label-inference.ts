import { type Edge, isComputed, type Label } from '../../../schema/catalogue-model.js';
import { QueryError } from '../query-error.js';
import type { RelationshipPattern } from '../syntax/tree.js';
import { namesOf, resolveEdges } from './catalogue-names.js';
import type { Way } from './checked-tree.js';

export interface OpenNode {
  labels: readonly Label[];
}

export interface OpenHop<Node extends OpenNode = OpenNode> {
  readonly pattern: RelationshipPattern;
  readonly left: Node;
  readonly right: Node;
  ways: readonly Way[];
}

/** A stored relationship between two runs can only be found if the query sees several. */
export function waysOf(pattern: RelationshipPattern, runCount: number): Way[] {
  const { direction, span } = pattern;
  const named = resolveEdges(pattern);
  const edges = named.filter((edge) => runCount > 1 || isComputed(edge) || edge.from.run === edge.to.run);
  if (edges.length === 0) {
    throw new QueryError(
      `${namesOf(named)} joins two runs, but the query sees one`,
      span,
      named.every((edge) => edge.owner)
        ? 'link its libraries with analyze --with-libraries'
        : 'start it with USE old, new',
    );
  }
  return waysAlong(edges, direction);
}

export function waysAlong(edges: readonly Edge[], direction: RelationshipPattern['direction']): Way[] {
  return edges.flatMap((edge) => {
    const forward = { edge, left: edge.from, right: edge.to, mirrored: false };
    const mirrored = direction === 'either' && edge.from.label === edge.to.label;
    const backward = { edge, left: edge.to, right: edge.from, mirrored };
    return { right: [forward], left: [backward], either: [forward, backward] }[direction];
  });
}

/** Narrows each node's labels and each hop's ways until they agree with one another. */
export function inferLabels(hops: readonly OpenHop[]): void {
  let changed = true;
  while (changed) changed = hops.map(narrow).includes(true);
}

function narrow(hop: OpenHop): boolean {
  const { left, right } = hop;
  const size = () => hop.ways.length + left.labels.length + right.labels.length;
  const before = size();
  if (hop.pattern.length) {
    narrowEnds(hop);
    return size() < before;
  }
  const ways = hop.ways.filter((way) => left.labels.includes(way.left.label) && right.labels.includes(way.right.label));
  if (ways.length === 0) throw impossible(hop);
  hop.ways = ways;
  left.labels = left.labels.filter((label) => ways.some((way) => way.left.label === label));
  right.labels = right.labels.filter((label) => ways.some((way) => way.right.label === label));
  return size() < before;
}

/** A walk may pass any labels on its way, and one of no steps ends where it starts. */
function narrowEnds(hop: OpenHop): void {
  const stays = hop.pattern.length?.min === 0;
  const allowed = (side: 'left' | 'right', other: OpenNode) =>
    hop[side].labels.filter(
      (label) => hop.ways.some((way) => way[side].label === label) || (stays && other.labels.includes(label)),
    );
  const [left, right] = [allowed('left', hop.right), allowed('right', hop.left)];
  if (left.length === 0 || right.length === 0) throw impossible(hop);
  hop.left.labels = left;
  hop.right.labels = right;
}

function impossible({ pattern, left, right }: OpenHop): QueryError {
  const [from, to] = pattern.direction === 'left' ? [right, left] : [left, right];
  const edges = resolveEdges(pattern);
  const pair = (edge: Edge) => `${edge.from.label.name} → ${edge.to.label.name}`;
  const named = !pattern.others;
  return new QueryError(
    `no ${named ? `${namesOf(edges)} ` : ''}relationship leads from ${namesOf(from.labels)} to ${namesOf(to.labels)}`,
    pattern.span,
    named ? `it joins ${edges.map(pair).join(', ')}` : 'see `bingraph schema`',
  );
}

import type { GraphElement, GraphNode } from '../../base/graph-element.js';
import { quoteText } from '../../base/quote.js';
import type { Value } from '../../base/rows.js';
import { cellText } from '../formats/cell.js';
import { type DotStatement, dotLines } from '../formats/dot.js';
import { jsonText } from '../formats/json.js';

/** The properties that a drawing shows, of those that an element has. */
const NODE_CAPTION = ['name', 'mnemonic', 'operands', 'usage', 'caller', 'expression', 'address'];
const RELATIONSHIP_CAPTION = ['type', 'kind', 'access', 'site', 'status', 'index'];

/** The elements of several results as one DOT graph, each drawn once. */
export function formatResultGraph(results: Iterable<Iterable<GraphElement>>): Iterable<string> {
  return dotLines('result', statements(results));
}

function* statements(results: Iterable<Iterable<GraphElement>>): Generator<DotStatement> {
  const nodeIds = new Map<string, string>();
  const drawnRelationships = new Set<string>();
  function* draw(node: GraphNode): Generator<DotStatement, string> {
    const identity = node.label + jsonText(node.properties);
    const known = nodeIds.get(identity);
    if (known) return known;
    const id = `n${nodeIds.size + 1}`;
    nodeIds.set(identity, id);
    yield { node: id, attributes: { label: nodeCaption(node) } };
    return id;
  }
  for (const elements of results) {
    for (const element of elements) {
      if ('label' in element) {
        yield* draw(element);
        continue;
      }
      const [from, to] = [yield* draw(element.from), yield* draw(element.to)];
      const identity = from + to + jsonText(element.properties);
      if (drawnRelationships.has(identity)) continue;
      drawnRelationships.add(identity);
      yield { from, to, attributes: { label: caption(element.properties, RELATIONSHIP_CAPTION) } };
    }
  }
}

function nodeCaption({ label, properties }: GraphNode): string[] {
  const { run, text } = properties;
  // A call's text is code, and a value's expression holds its text already.
  const shown =
    label === 'Call'
      ? cellText(text ?? properties.callee ?? null)
      : label !== 'Value' && typeof text === 'string' && quoteText(text);
  return [caption(properties, NODE_CAPTION), ...(shown ? [shown] : []), `${label} in ${cellText(run ?? null)}`];
}

function caption(properties: Readonly<Record<string, Value>>, names: readonly string[]): string {
  return names.flatMap((name) => cellText(properties[name] ?? null) || []).join(' ');
}

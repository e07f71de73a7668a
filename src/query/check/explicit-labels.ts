/** An explicit label, such as `Call`, is matched only where a pattern asks for it: by its name, or by what it joins. */
import type { Label } from '../../../schema/catalogue-model.js';
import { resolveEdges } from './catalogue-names.js';
import { type OpenHop, type OpenNode, waysAlong } from './label-inference.js';

export interface WidenedNode extends OpenNode {
  /** Every label that what is written of it allows, explicit or not. */
  admitted: readonly Label[];
}

/** Gives nodes the explicit labels that their relationships lead to, and untyped relationships those nodes' edges. */
export function admitExplicit(hops: readonly OpenHop<WidenedNode>[]): void {
  let changed = true;
  while (changed) changed = hops.map(widen).includes(true);
}

function widen(hop: OpenHop<WidenedNode>): boolean {
  const { pattern, left, right } = hop;
  const size = () => hop.ways.length + left.labels.length + right.labels.length;
  const before = size();
  if (pattern.others && [...left.labels, ...right.labels].some(({ explicit }) => explicit)) {
    const edges = resolveEdges(pattern, 'test').filter((edge) => !edge.costly);
    const added = waysAlong(edges, pattern.direction).filter((way) => {
      if (hop.ways.some((known) => known.edge === way.edge && known.left === way.left)) return false;
      // A walk may pass any label on its way.
      const asked = (node: OpenNode, label: Label) => label.explicit && (pattern.length || node.labels.includes(label));
      return asked(left, way.left.label) || asked(right, way.right.label);
    });
    hop.ways = [...hop.ways, ...added];
  }
  for (const way of hop.ways) {
    for (const side of ['left', 'right'] as const) {
      const [node, { label }] = [hop[side], way[side]];
      if (label.explicit && node.admitted.includes(label) && !node.labels.includes(label))
        node.labels = [...node.labels, label];
    }
  }
  return size() > before;
}

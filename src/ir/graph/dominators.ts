import { reversePostorder } from '../../base/graph-order.js';

/** The shape of a flow graph. Nodes that the root does not reach have a `rank` and a `dominator` of -1. */
export interface Structure {
  /** The reached nodes in reverse postorder. */
  readonly order: readonly number[];
  /** Each node's position in `order`. */
  readonly rank: Int32Array;
  readonly predecessors: readonly (readonly number[])[];
  /** Immediate; -1 for the root. */
  readonly dominator: Int32Array;
}

/** By the iteration of Cooper, Harvey and Kennedy. */
export function structureOf(successors: readonly (readonly number[])[], root: number): Structure {
  const rank = new Int32Array(successors.length).fill(-1);
  const order = reversePostorder(successors, root, rank);
  const predecessors = successors.map((): number[] => []);
  for (const node of order) for (const next of successors[node]!) predecessors[next]!.push(node);
  const dominator = new Int32Array(successors.length).fill(-1);
  dominator[root] = root;
  for (let changed = true; changed; ) {
    changed = false;
    for (let position = 1; position < order.length; position++) {
      const node = order[position]!;
      let found = -1;
      for (let other of predecessors[node]!) {
        if (dominator[other] === -1) continue;
        while (found !== -1 && found !== other) {
          if (rank[found]! > rank[other]!) found = dominator[found]!;
          else other = dominator[other]!;
        }
        found = other;
      }
      changed ||= dominator[node] !== found;
      dominator[node] = found;
    }
  }
  dominator[root] = -1;
  return { order, rank, predecessors, dominator };
}

export function dominates({ rank, dominator }: Structure, upper: number, lower: number): boolean {
  let node = lower;
  while (node !== -1 && rank[node]! > rank[upper]!) node = dominator[node]!;
  return node === upper;
}

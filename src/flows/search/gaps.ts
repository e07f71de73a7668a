import type { Rva } from '../../base/address.js';
import type { FlowGraph } from '../graph.js';
import type { Gap } from '../model.js';
import { isInWhole, MOST_DEPTH } from '../paths/path.js';
import type { Fact } from './facts.js';
import type { Reason } from './links.js';

export const TOO_DEEP: Reason = {
  kind: 'depth',
  message: `Data behind more than ${MOST_DEPTH} pointers is not followed.`,
};
export const SHARED: Reason = { kind: 'unknown-import', message: 'A library may write this variable.' };
export const CROWDED: Reason = { kind: 'budget', message: 'More parts of this memory hold data than are followed.' };
export const SPENT: Reason = {
  kind: 'budget',
  message: 'The search grew too large, and left out its least likely ways.',
};

/** The gaps of one search, each once. */
export class Gaps {
  readonly all: Gap[] = [];
  private readonly noted = new Map<FlowGraph, Set<string>>();
  private readonly visited = new Set<FlowGraph>();
  private isSpent = false;

  constructor(private readonly isForward: boolean) {}

  /** Notes what the graph says of a fact's node and function. */
  look(fact: Fact): void {
    const { graph, node, path } = fact;
    const loss = graph.losses.get(node);
    if (loss?.isForward === this.isForward && isInWhole(path)) this.add(fact, loss);
    const { unplaced } = graph;
    if ((graph.form.limits.length === 0 && !unplaced) || this.visited.has(graph)) return;
    this.visited.add(graph);
    if (unplaced && !this.isForward) this.add(fact, { kind: 'depth', message: unplaced.message }, unplaced.site);
    for (const message of graph.form.limits) this.add(fact, { kind: 'form', message }, graph.form.address);
  }

  add({ graph, node }: Fact, reason: Reason, site: Rva = graph.siteOf(node)): void {
    if (reason === SPENT && this.isSpent) return;
    this.isSpent ||= reason === SPENT;
    const { kind, message } = reason;
    const noted = this.noted.get(graph) ?? new Set();
    const key = `${site} ${message}`;
    if (noted.has(key)) return;
    this.noted.set(graph, noted.add(key));
    this.all.push({ unit: graph.unit, function: graph.form.address, site, kind, message });
  }
}

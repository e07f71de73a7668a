import type { FlowGraph, Site } from '../graph.js';
import type { Path } from '../paths/path.js';
import { widened } from '../paths/widen.js';

/** Data is at a node. */
export interface Fact {
  readonly graph: FlowGraph;
  readonly node: number;
  readonly path: Path;
  readonly context: Context;
  /** Where it came from. */
  readonly parent: Fact | undefined;
  /** If it came out of a callee: the fact that went in. */
  readonly entered: Fact | undefined;
  /** How many unlikely steps its way has. */
  readonly doubt: number;
}

/** What follows from one path that enters one callee, for all the calls that it enters by. */
export class Context {
  readonly calls: { readonly fact: Fact; readonly site: Site }[] = [];
  /** The facts that leave the callee. */
  readonly exits: Fact[] = [];
  private readonly facts = new Map<FlowGraph, Map<number, Fact[]>>();

  constructor(
    /** The parent of its first fact. */
    readonly opener?: Fact,
    /** That of its first fact. */
    readonly doubt = 0,
  ) {}

  clear(): void {
    this.calls.length = 0;
    this.exits.length = 0;
    this.facts.clear();
  }

  factsAt(graph: FlowGraph, node: number): Fact[] {
    let nodes = this.facts.get(graph);
    if (!nodes) {
      nodes = new Map();
      this.facts.set(graph, nodes);
    }
    let facts = nodes.get(node);
    if (!facts) {
      facts = [];
      nodes.set(node, facts);
    }
    return facts;
  }
}

const LONGEST_CYCLE = 200;

/** The path for a fact that follows from `parent`, widened if its way has been at the node before. */
export function widenedAt(
  graph: FlowGraph,
  node: number,
  path: Path,
  parent: Fact,
  isForward: boolean,
): Path | undefined {
  let earlier: Fact | undefined = parent;
  for (let steps = 0; earlier && steps < LONGEST_CYCLE; steps++, earlier = earlier.entered ?? earlier.parent)
    if (earlier.node === node && earlier.graph === graph) return widened(earlier.path, path, isForward);
  return path;
}

/** From a fact back to the start of its search. It leaves each callee by the call that it came out of. */
export function wayTo(last: Fact): Fact[] {
  const way: Fact[] = [];
  const calls: Fact[] = [];
  for (let fact: Fact | undefined = last; fact; ) {
    way.push(fact);
    if (fact.entered) calls.push(fact.entered);
    const isEntry: boolean = !fact.entered && fact.parent !== undefined && fact.context.opener === fact.parent;
    fact = (isEntry && calls.pop()) || fact.parent;
  }
  return way;
}

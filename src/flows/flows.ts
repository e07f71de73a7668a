import type { Rva } from '../base/address.js';
import type { FlowGraph } from './graph.js';
import type { Direction, FlowNode, Flows, FunctionNodes, Reach, Unit } from './model.js';
import { isInWhole, WHOLE } from './paths/path.js';
import { type Fact, wayTo } from './search/facts.js';
import { PointerLinks } from './search/pointer-links.js';
import { Process } from './search/process.js';
import { type Budget, Search } from './search/search.js';
import { isWritten } from './search/writes.js';

/** By how doubtful the ways are that a search has come to. */
const BUDGETS: readonly Budget[] = [
  { facts: 120_000, functions: 1500 },
  { facts: 25_000, functions: 200 },
  { facts: 12_000, functions: 100 },
  { facts: 8000, functions: 60 },
];

export const openFlows = (): Flows => new LazyFlows();

class LazyFlows implements Flows {
  private readonly process = new Process();
  private readonly links = new PointerLinks(this.process);
  private readonly written = new WeakMap<FlowNode, boolean>();

  nodesOf(unit: Unit, address: Rva): FunctionNodes | undefined {
    const numbering = this.process.numberingOf({ unit, function: address });
    if (!numbering) return undefined;
    const { form } = numbering;
    const byId = (id: number) => {
      const node = numbering.nodeAt(id);
      return node && this.exists(node) ? node : undefined;
    };
    const some = (ids: readonly number[]) => ids.flatMap((id) => byId(id) ?? []);
    return {
      form,
      get parameters() {
        return some(form.parameters.map(({ value }) => value.id)).sort((a, b) => a.position - b.position);
      },
      get returned() {
        return numbering.all().filter(({ role }) => role === 'returned');
      },
      argumentsOf: (call) => some(call.locations.map((_, position) => numbering.argument(call, position))),
      resultsOf: (call) =>
        some([...call.results.map(({ id }) => id), ...call.locations.map((_, at) => numbering.written(call, at))]),
      byId,
      all: () => numbering.all().filter((node) => this.exists(node)),
    };
  }

  feeds(node: FlowNode, direction: Direction): Reach {
    return this.search(
      node,
      direction,
      (fact) => this.visibleAt(fact) !== undefined && this.exists(this.visibleAt(fact)!),
    );
  }

  reaches(node: FlowNode, direction: Direction): Reach {
    return this.search(node, direction);
  }

  private exists(node: FlowNode): boolean {
    if (node.role !== 'written') return true;
    const found = this.written.get(node) ?? isWritten(this.process, node);
    this.written.set(node, found);
    return found;
  }

  private visibleAt({ graph, node, path }: Fact): FlowNode | undefined {
    const visible = graph.numbering.nodeAt(node);
    return visible && isInWhole(path) ? visible : undefined;
  }

  private search(start: FlowNode, direction: Direction, stopsAt?: (fact: Fact) => boolean): Reach {
    const isForward = direction === 'forward';
    const search = new Search(this.process, { isForward, links: this.links, budgets: BUDGETS, stopsAt });
    const first = search.graphOf(start)!;
    for (const path of WHOLE) search.start(first, start.id, path);
    const reached = new Map<FlowGraph, Map<number, Fact>>();
    for (const fact of search.run().facts) {
      if (!fact.parent || !this.visibleAt(fact)) continue;
      const facts = reached.get(fact.graph) ?? new Map<number, Fact>();
      if (!facts.has(fact.node)) reached.set(fact.graph, facts.set(fact.node, fact));
    }
    return reachOf(reached, isForward, search.gaps.all, (node) => this.exists(node));
  }
}

/** It keeps the first fact of each node, and not the search. */
function reachOf(
  reached: ReadonlyMap<FlowGraph, ReadonlyMap<number, Fact>>,
  isForward: boolean,
  gaps: Reach['gaps'],
  exists: (node: FlowNode) => boolean,
): Reach {
  const byUnit = new Map<Unit, Map<Rva, ReadonlyMap<number, Fact>>>();
  for (const [{ unit, form }, facts] of reached)
    byUnit.set(unit, (byUnit.get(unit) ?? new Map()).set(form.address, facts));
  const factOf = (node: FlowNode) => byUnit.get(node.unit)?.get(node.function)?.get(node.id);
  const nodesOf = (facts: Iterable<Fact>) =>
    [...facts].flatMap(({ graph, node }) => graph.numbering.nodeAt(node) ?? []);
  return {
    gaps,
    has: (node) => factOf(node) !== undefined,
    nodes: () => [...reached.values()].flatMap((facts) => nodesOf(facts.values())).filter(exists),
    steps(node) {
      const fact = factOf(node);
      const way = fact ? nodesOf(wayTo(fact)) : [];
      return isForward ? way.reverse() : way;
    },
  };
}

import type { Rva } from '../../base/address.js';
import type { FlowGraph, Site } from '../graph.js';
import type { FunctionOf, Gap, Unit } from '../model.js';
import { covers, depthOf, isInWhole, isLink, type Link, type Path } from '../paths/path.js';
import { follow } from '../paths/step.js';
import { widened } from '../paths/widen.js';
import { crossingsOf } from './crossings.js';
import { Context, type Fact } from './facts.js';
import { GlobalData } from './global-data.js';
import type { Links, Reason } from './links.js';
import type { Process } from './process.js';

export interface SearchOptions {
  readonly isForward: boolean;
  readonly links: Links;
  readonly budget: { readonly facts: number; readonly functions: number };
  /** Data at such a node goes no further. */
  stopsAt?(fact: Fact): boolean;
}

const MOST = { depth: 4, pathsPerNode: 40, pathsPerEntry: 64, cycle: 200 };

const TOO_DEEP: Reason = { kind: 'depth', message: `Data behind more than ${MOST.depth} pointers is not followed.` };
const CROWDED: Reason = { kind: 'budget', message: 'More parts of this memory hold data than are followed.' };
const SPENT: Reason = { kind: 'budget', message: 'The search grew too large, and did not go on from here.' };

/**
 * Follows data from some nodes, in one direction, breadth first. A path that enters a callee is followed there once,
 * and what leaves goes back to the calls that it entered by. Data that did not come by a call leaves to every caller.
 */
export class Search {
  readonly facts: Fact[] = [];
  readonly gaps: Gap[] = [];
  readonly globals = new Map<Unit, GlobalData>();
  private readonly outermost = new Context();
  /** Holds the first fact of each context. */
  private readonly entries = new Context();
  private readonly graphs = new Map<Unit, Map<Rva, FlowGraph | undefined>>();
  private readonly visited = new Set<FlowGraph>();
  private readonly noted = new Set<string>();
  private opened = 0;

  constructor(
    private readonly process: Process,
    private readonly options: SearchOptions,
  ) {}

  /** A search keeps its own graphs, because the process may drop one and build it again. */
  graphOf(place: FunctionOf, from?: Fact): FlowGraph | undefined {
    const graphs = this.graphs.get(place.unit) ?? new Map<Rva, FlowGraph | undefined>();
    if (graphs.has(place.function)) return graphs.get(place.function);
    if (from && this.opened >= this.options.budget.functions) return void this.note(from, SPENT);
    this.opened++;
    this.graphs.set(place.unit, graphs.set(place.function, this.process.graphOf(place)));
    return graphs.get(place.function);
  }

  start(graph: FlowGraph, node: number, path: Path): Fact {
    const fact = { graph, node, path, context: this.outermost, parent: undefined, entered: undefined };
    this.facts.push(fact);
    return fact;
  }

  run(): this {
    const { isForward, budget, stopsAt } = this.options;
    for (const fact of this.facts) {
      const { graph, node, path, context } = fact;
      if (this.facts.length > budget.facts) {
        this.note(fact, SPENT);
        break;
      }
      if (fact.parent && stopsAt?.(fact)) continue;
      this.noteLosses(fact);
      for (const { from, to, steps } of (isForward ? graph.outgoing : graph.incoming).get(node) ?? [])
        for (const next of follow(steps, path, isForward)) this.add(graph, isForward ? to : from, next, context, fact);
      if (node === (isForward ? graph.writesGlobals : graph.readsGlobals) && isLink(path)) this.share(fact, path);
      const site = graph.sitesByNode.get(node);
      if (site && site.arguments.some(({ inward }) => inward === node) === isForward) this.enter(fact, site);
      if (graph.boundary.has(node) && this.isWayOut(graph, node)) this.leave(fact);
    }
    return this;
  }

  /** Takes a path in the globals to the functions that may use it. */
  share(fact: Fact, first: Link): void {
    const { isForward } = this.options;
    const { unit } = fact.graph;
    const globals = this.process.globalsOf(unit);
    const data = this.globals.get(unit) ?? new GlobalData(globals, isForward);
    this.globals.set(unit, data);
    const { paths, isComplete } = data.add(first);
    if (!isComplete) this.note(fact.parent ?? fact, CROWDED);
    for (const path of paths) {
      if (!isForward && globals.constantAt(path.range.start) && !isLink(path.rest)) continue;
      const users = new Set(globals.usersOf(path.range.start, path.range.end)).add(fact.graph.form.address);
      for (const user of users) {
        const graph = this.graphOf({ unit, function: user }, fact.parent ?? fact);
        if (!graph) continue;
        const node = isForward ? graph.readsGlobals : graph.writesGlobals;
        this.facts.push({ graph, node, path, context: this.outermost, parent: fact, entered: undefined });
      }
    }
  }

  private isWayOut({ parameters, rest }: FlowGraph, node: number): boolean {
    return (rest?.inward === node || parameters.some(({ inward }) => inward === node)) !== this.options.isForward;
  }

  private add(graph: FlowGraph, node: number, given: Path, context: Context, parent: Fact, entered?: Fact): void {
    // The globals have their own table, which all functions share.
    const isShared = node === graph.readsGlobals || node === graph.writesGlobals;
    const known = isShared ? [] : context.factsAt(graph, node);
    if (known.some((other) => covers(other.path, given))) return;
    const isValue = known.length > 1 && node < graph.form.valueLimit;
    const path = isValue ? this.widen(graph, node, given, entered ?? parent) : given;
    if (!path || (path !== given && known.some((other) => covers(other.path, path)))) return;
    const fact = { graph, node, path, context, parent, entered };
    if (depthOf(path) > MOST.depth) this.note(parent, TOO_DEEP);
    else if (known.length >= MOST.pathsPerNode) this.note(fact, CROWDED);
    else {
      known.push(fact);
      this.facts.push(fact);
    }
  }

  private widen(graph: FlowGraph, node: number, path: Path, parent: Fact): Path | undefined {
    let earlier: Fact | undefined = parent;
    for (let steps = 0; earlier && steps < MOST.cycle; steps++, earlier = earlier.entered ?? earlier.parent)
      if (earlier.node === node && earlier.graph === graph) return widened(earlier.path, path, this.options.isForward);
    return path;
  }

  private enter(fact: Fact, site: Site): void {
    const { found, missing } = this.options.links.calleesOf(fact.graph, site);
    if (missing && isInWhole(fact.path)) this.note(fact, missing);
    for (const place of found) {
      const callee = this.graphOf(place, fact);
      for (const { outer, inner } of callee ? crossingsOf(site, callee) : []) {
        const context = outer === fact.node ? this.contextFor(callee!, inner, fact) : undefined;
        context?.calls.push({ fact, site });
        for (const exit of context?.exits ?? []) this.resume(exit, fact, site);
      }
    }
  }

  private contextFor(graph: FlowGraph, node: number, parent: Fact): Context | undefined {
    const known = this.entries.factsAt(graph, node);
    const path = known.length > 1 ? this.widen(graph, node, parent.path, parent) : parent.path;
    if (!path) return undefined;
    const same = known.find((other) => covers(other.path, path) && covers(path, other.path));
    if (same) return same.context;
    // What lies beyond the object that was passed is seldom used, so it must leave room for the rest.
    if (known.length >= MOST.pathsPerEntry * (isInWhole(path) ? 2 : 1)) return void this.note(parent, CROWDED);
    const fact = { graph, node, path, context: new Context(), parent, entered: undefined };
    known.push(fact);
    fact.context.factsAt(graph, node).push(fact);
    this.facts.push(fact);
    return fact.context;
  }

  private leave(exit: Fact): void {
    if (exit.context !== this.outermost) {
      exit.context.exits.push(exit);
      for (const { fact, site } of exit.context.calls) this.resume(exit, fact, site);
      return;
    }
    const { found, missing } = this.options.links.callersOf(exit.graph);
    if (missing) this.note(exit, missing);
    for (const caller of found) {
      const graph = this.graphOf(caller, exit);
      for (const site of graph?.sites.filter(({ call }) => call.site === caller.site) ?? [])
        for (const { outer, inner } of crossingsOf(site, exit.graph))
          if (inner === exit.node) this.add(graph!, outer, exit.path, this.outermost, exit);
    }
  }

  private resume(exit: Fact, entered: Fact, site: Site): void {
    for (const { outer, inner } of crossingsOf(site, exit.graph))
      if (inner === exit.node) this.add(entered.graph, outer, exit.path, entered.context, exit, entered);
  }

  private noteLosses(fact: Fact): void {
    const { graph, node, path } = fact;
    const loss = graph.losses.get(node);
    if (loss?.isForward === this.options.isForward && isInWhole(path)) this.note(fact, loss);
    if (graph.form.limits.length === 0 || this.visited.has(graph)) return;
    if (node === graph.readsGlobals || node === graph.writesGlobals) return;
    this.visited.add(graph);
    for (const message of graph.form.limits) this.note(fact, { kind: 'form', message }, graph.form.address);
  }

  private note({ graph, node }: Fact, { kind, message }: Reason, site = graph.siteOf(node)): void {
    const key = `${[...this.graphs.keys()].indexOf(graph.unit)} ${site} ${message}`;
    if (this.noted.has(key)) return;
    this.noted.add(key);
    this.gaps.push({ unit: graph.unit, function: graph.form.address, site, kind, message });
  }
}

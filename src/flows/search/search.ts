import type { Rva } from '../../base/address.js';
import type { FlowGraph, Site } from '../graph.js';
import type { FunctionOf, Unit } from '../model.js';
import { covers, depthOf, isInWhole, isLink, type Link, MOST_DEPTH, type Path } from '../paths/path.js';
import { THROUGH } from '../paths/range.js';
import { follow } from '../paths/step.js';
import { Agenda, doubtAfter, doubtOf, doubtOfEntry, doubtsOfUsers } from './agenda.js';
import { crossingsOf } from './crossings.js';
import { Context, type Fact, widenedAt } from './facts.js';
import { CROWDED, Gaps, SHARED, SPENT, TOO_DEEP } from './gaps.js';
import { GlobalData } from './global-data.js';
import { type Links, STORED_LINKS } from './links.js';
import type { Process } from './process.js';

export interface Budget {
  readonly facts: number;
  readonly functions: number;
}

export interface SearchOptions {
  readonly isForward: boolean;
  readonly links: Links;
  /** By doubt. The last is for all higher ones too. */
  readonly budgets: readonly Budget[];
  /** Data at such a node goes no further. */
  stopsAt?(fact: Fact): boolean;
}

/** What to do with a function that a fact leads to. It is put off, because the function must be lifted. */
interface Visit {
  readonly from: Fact;
  readonly place: FunctionOf;
  run(graph: FlowGraph): void;
}

const SMALL_SEARCH = 2000;
const MOST_PATHS = { atNode: 40, atEntry: 64 };

/**
 * Follows data from some nodes, in one direction. A path that enters a callee is followed there once, and what leaves
 * goes back to the calls that it entered by. Data that did not come by a call leaves to every caller.
 */
export class Search {
  readonly facts: Fact[] = [];
  readonly gaps: Gaps;
  readonly globals = new Map<Unit, GlobalData>();
  private readonly agenda = new Agenda<Fact | Visit>();
  private readonly outermost = new Context();
  /** Holds the first fact of each context. */
  private readonly entries = new Context();
  private readonly graphs = new Map<Unit, Map<Rva, FlowGraph | undefined>>();
  private readonly contexts = [this.outermost];
  private opened = 0;

  constructor(
    private readonly process: Process,
    private readonly options: SearchOptions,
  ) {
    this.gaps = new Gaps(options.isForward);
  }

  /** A search keeps its own graphs, because the process may drop one and build it again. */
  graphOf(place: FunctionOf): FlowGraph | undefined {
    const graphs = this.graphs.get(place.unit) ?? new Map<Rva, FlowGraph | undefined>();
    if (!graphs.has(place.function)) {
      this.opened++;
      this.graphs.set(place.unit, graphs.set(place.function, this.process.graphOf(place)));
    }
    return graphs.get(place.function);
  }

  start(graph: FlowGraph, node: number, path: Path): void {
    this.note({ graph, node, path, context: this.outermost, parent: undefined, entered: undefined, doubt: 0 });
  }

  run(): this {
    const { budgets } = this.options;
    for (let item = this.agenda.take(); item; item = this.agenda.take()) {
      const budget = budgets[this.agenda.doubt] ?? budgets.at(-1)!;
      if (this.facts.length > budget.facts) {
        this.gaps.add('from' in item ? item.from : item, SPENT);
        break;
      }
      if (!('from' in item)) this.advance(item);
      else if (this.opened < budget.functions || this.graphs.get(item.place.unit)?.has(item.place.function)) {
        const graph = this.graphOf(item.place);
        if (graph) item.run(graph);
      } else this.gaps.add(item.from, SPENT);
    }
    // An answer keeps some facts for their ways, and must not keep all the others through them.
    for (const context of this.contexts) context.clear();
    return this;
  }

  private note(fact: Fact): void {
    this.facts.push(fact);
    this.agenda.add(fact, fact.doubt);
  }

  private advance(fact: Fact): void {
    const { isForward, stopsAt } = this.options;
    const { graph, node, path, context } = fact;
    if (fact.parent && stopsAt?.(fact)) return;
    this.gaps.look(fact);
    for (const { from, to, steps } of (isForward ? graph.outgoing : graph.incoming).get(node) ?? []) {
      const next = isForward ? to : from;
      if (steps.length === 0) this.add(graph, next, path, context, fact, undefined, fact.doubt);
      else {
        for (const left of follow(steps, path, isForward))
          this.add(graph, next, left, context, fact, undefined, doubtAfter(fact.doubt, path, left));
      }
    }
    if (node === (isForward ? graph.writesGlobals : graph.readsGlobals) && isLink(path)) this.share(fact, path);
    const site = graph.sitesByNode.get(node);
    if (site && site.arguments.some(({ inward }) => inward === node) === isForward) this.enter(fact, site);
    if (graph.boundary.has(node) && graph.isInward(node) !== isForward) this.leave(fact);
  }

  private add(
    graph: FlowGraph,
    node: number,
    given: Path,
    context: Context,
    parent: Fact,
    entered: Fact | undefined,
    doubt: number,
  ): void {
    // The globals have their own table, which all functions share.
    const known = graph.isGlobal(node) ? [] : context.factsAt(graph, node);
    for (const other of known) if (covers(other.path, given)) return;
    const isValue = known.length > 1 && node < graph.form.valueLimit;
    const path = isValue ? widenedAt(graph, node, given, entered ?? parent, this.options.isForward) : given;
    if (!path || (path !== given && known.some((other) => covers(other.path, path)))) return;
    const fact = { graph, node, path, context, parent, entered, doubt };
    if (depthOf(path) > MOST_DEPTH) this.gaps.add(parent, TOO_DEEP);
    else if (known.length >= MOST_PATHS.atNode) this.gaps.add(fact, CROWDED);
    else {
      known.push(fact);
      this.note(fact);
    }
  }

  /** Takes a path in the globals to the functions that may use it. */
  private share(parent: Fact, first: Link): void {
    const { isForward } = this.options;
    const { unit, form } = parent.graph;
    const globals = this.process.globalsOf(unit);
    const data = this.globals.get(unit) ?? new GlobalData(globals, isForward);
    this.globals.set(unit, data);
    const { paths, isComplete } = data.add(first);
    const from = parent.parent ?? parent;
    if (!isComplete) this.gaps.add(from, CROWDED);
    for (const path of paths) {
      const { start, end } = path.range;
      if (!isForward && globals.isShared(start) && !(path.range.marks & THROUGH)) this.gaps.add(from, SHARED);
      if (!isForward && globals.constantAt(start) && !isLink(path.rest)) continue;

      // The calling context is lost here, so a search that spreads over many globals is on doubtful ways.
      const least = parent.doubt + doubtOf(first, path) + Number(data.isCrowded);
      const neighbours = path.range.marks & THROUGH ? [] : globals.neighboursOf(start);
      for (const [user, own] of doubtsOfUsers(globals.usersOf(start, end), neighbours, form.address)) {
        const doubt = least + own;
        const run = (graph: FlowGraph) => {
          const node = isForward ? graph.readsGlobals : graph.writesGlobals;
          this.note({ graph, node, path, context: this.outermost, parent, entered: undefined, doubt });
        };
        this.agenda.add({ from, place: { unit, function: user }, run }, doubt);
      }
    }
  }

  /** Resolving a pointer takes a search of its own, which doubtful ways of a large search are not worth. */
  private linksAt(doubt: number): Links {
    return doubt > 0 && this.facts.length > SMALL_SEARCH ? STORED_LINKS : this.options.links;
  }

  private enter(fact: Fact, site: Site): void {
    const doubt = fact.doubt + doubtOfEntry(fact.path);
    const { found, missing } = this.linksAt(doubt).calleesOf(fact.graph, site);
    if (missing && isInWhole(fact.path)) this.gaps.add(fact, missing);
    const run = (callee: FlowGraph) => {
      for (const { outer, inner } of crossingsOf(site, callee)) {
        const context = outer === fact.node ? this.contextFor(callee, inner, fact, doubt) : undefined;
        context?.calls.push({ fact, site });
        for (const exit of context?.exits ?? []) this.resume(exit, fact, site);
      }
    };
    for (const place of found) this.agenda.add({ from: fact, place, run }, doubt);
  }

  private contextFor(graph: FlowGraph, node: number, parent: Fact, doubt: number): Context | undefined {
    const known = this.entries.factsAt(graph, node);
    const path = known.length > 1 ? widenedAt(graph, node, parent.path, parent, this.options.isForward) : parent.path;
    if (!path) return undefined;
    const same = known.find((other) => covers(other.path, path) && covers(path, other.path));
    if (same) return same.context;
    if (known.length >= MOST_PATHS.atEntry) return void this.gaps.add(parent, CROWDED);
    const fact = { graph, node, path, context: new Context(parent, doubt), parent, entered: undefined, doubt };
    this.contexts.push(fact.context);
    known.push(fact);
    fact.context.factsAt(graph, node).push(fact);
    this.note(fact);
    return fact.context;
  }

  private leave(exit: Fact): void {
    if (exit.context !== this.outermost) {
      exit.context.exits.push(exit);
      for (const { fact, site } of exit.context.calls) this.resume(exit, fact, site);
      return;
    }
    const { found, missing } = this.options.links.callersOf(exit.graph);
    if (missing) this.gaps.add(exit, missing);
    for (const caller of found) {
      const run = (graph: FlowGraph) => {
        for (const site of graph.sitesAt(caller.site))
          for (const { outer, inner } of crossingsOf(site, exit.graph))
            if (inner === exit.node) this.add(graph, outer, exit.path, this.outermost, exit, undefined, exit.doubt);
      };
      this.agenda.add({ from: exit, place: caller, run }, exit.doubt);
    }
  }

  private resume(exit: Fact, entered: Fact, site: Site): void {
    const doubt = entered.doubt + exit.doubt - exit.context.doubt;
    for (const { outer, inner } of crossingsOf(site, exit.graph))
      if (inner === exit.node) this.add(entered.graph, outer, exit.path, entered.context, exit, entered, doubt);
  }
}

import type { Rva } from '../../base/address.js';
import type { FlowGraph, Site } from '../graph.js';
import type { FunctionOf, Unit } from '../model.js';
import { isLink } from '../paths/path.js';
import { bytesAt, STORED } from '../paths/range.js';
import { type Caller, definitionsOf, type Found, type Links, type Reason, STORED_LINKS, UNRESOLVED } from './links.js';
import type { Process } from './process.js';
import { Search } from './search.js';

const BUDGET = { facts: 2000, functions: 24 };

const UNKNOWN_CALLERS: Reason = { kind: 'unknown-callers', message: 'Not every caller of this function is known.' };

/** The stored calls, and those that small searches find by following the addresses of functions. */
export class PointerLinks implements Links {
  private readonly callees = new WeakMap<Site, Found<FunctionOf>>();
  private readonly callers = new WeakMap<FlowGraph, Found<Caller>>();

  constructor(private readonly process: Process) {}

  calleesOf(graph: FlowGraph, site: Site): Found<FunctionOf> {
    let found = this.callees.get(site) ?? STORED_LINKS.calleesOf(graph, site);
    if (!this.callees.has(site) && found.missing === UNRESOLVED) found = this.targetsOf(graph, site);
    this.callees.set(site, found);
    return found;
  }

  callersOf(graph: FlowGraph): Found<Caller> {
    const found = this.callers.get(graph) ?? this.findCallers(graph);
    this.callers.set(graph, found);
    return found;
  }

  private targetsOf({ unit, form }: FlowGraph, { target }: Site): Found<FunctionOf> {
    const search = new Search(this.process, { isForward: false, links: STORED_LINKS, budgets: [BUDGET] });
    search.start(search.graphOf({ unit, function: form.address })!, target, 'number');
    const targets = new Map<Unit, Set<Rva>>();
    for (const [owner, { functions }] of search.run().globals) targets.set(owner, new Set(functions));
    for (const { graph, node, path } of search.facts) {
      const address = graph.functions.get(node);
      if (address !== undefined && !isLink(path))
        targets.set(graph.unit, (targets.get(graph.unit) ?? new Set<Rva>()).add(address));
    }
    const all = [...targets].flatMap(([owner, set]) => [...set].map((address) => ({ unit: owner, function: address })));
    const { found, missing } = definitionsOf(all);
    // The pointer may also come from where no search sees, such as the caller of a library.
    const isSure =
      all.length > 0 &&
      search.gaps.all.length === 0 &&
      search.facts.every((fact) => !this.isOpen(fact.graph, fact.node));
    return { found, missing: missing ?? (isSure ? undefined : UNRESOLVED) };
  }

  private isOpen(graph: FlowGraph, node: number): boolean {
    return graph.isInward(node) && STORED_LINKS.callersOf(graph).found.length === 0;
  }

  private findCallers(callee: FlowGraph): Found<Caller> {
    const { unit, form } = callee;
    const globals = this.process.globalsOf(unit);
    const found = [...STORED_LINKS.callersOf(callee).found];
    const search = new Search(this.process, { isForward: true, links: STORED_LINKS, budgets: [BUDGET] });
    const end = form.address + (globals.functionAt(form.address + 1) === form.address ? 2 : 1);
    const takers = [...new Set([...unit.referrers(form.address, end), ...globals.foldersOf(form.address, end)])];
    const holders = globals.pointersTo(form.address, end);
    for (const taker of takers.slice(0, BUDGET.functions)) {
      const graph = search.graphOf({ unit, function: taker });
      for (const [node, address] of graph?.functions ?? [])
        if (address === form.address) search.start(graph!, node, 'number');
    }
    const own = search.graphOf({ unit, function: form.address })!;
    for (const { slot } of holders)
      search.start(own, own.writesGlobals, {
        range: bytesAt(slot, slot + globals.pointerSize, STORED),
        rest: 'number',
      });
    for (const { graph, node, path } of search.run().facts) {
      const site =
        isLink(path) || node < graph.numbering.limit ? undefined : graph.sites.find(({ target }) => target === node);
      const caller = site && { unit: graph.unit, function: graph.form.address, site: site.call.site };
      if (caller && !found.some((other) => other.unit === caller.unit && other.site === caller.site))
        found.push(caller);
    }
    const isTaken = takers.length + holders.length > 0;
    const isSure =
      found.length > 0 && (!isTaken || (search.gaps.all.length === 0 && takers.length <= BUDGET.functions));
    return { found, missing: isSure ? undefined : UNKNOWN_CALLERS };
  }
}

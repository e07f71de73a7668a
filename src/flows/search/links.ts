import type { Rva } from '../../base/address.js';
import type { FlowGraph, Site } from '../graph.js';
import type { FunctionOf, Gap, Unit } from '../model.js';

export type Reason = Pick<Gap, 'kind' | 'message'>;

export interface Found<Item> {
  readonly found: readonly Item[];
  /** Why there may be more. */
  readonly missing: Reason | undefined;
}

export interface Caller extends FunctionOf {
  readonly site: Rva;
}

/** Who calls whom. */
export interface Links {
  calleesOf(graph: FlowGraph, site: Site): Found<FunctionOf>;
  callersOf(graph: FlowGraph): Found<Caller>;
}

export const UNRESOLVED: Reason = { kind: 'unresolved-call', message: 'Not every target of this call is known.' };

/** Imports are replaced by their definitions. */
export function definitionsOf(callees: readonly FunctionOf[]): Found<FunctionOf> {
  let missing: Reason | undefined;
  const found = callees.flatMap((callee) => {
    const facts = callee.unit.lifter.source.functionAt(callee.function);
    const defined = facts?.kind === 'import' ? callee.unit.definitionOf(callee.function) : callee;
    if (!defined) missing = { kind: 'unknown-import', message: `What ${facts!.name} does with data is not known.` };
    return defined ?? [];
  });
  return { found, missing };
}

const callsOf = (unit: Unit, address: Rva): Caller[] =>
  unit.lifter.source.callsOf(address).map(({ caller, site }) => ({ unit, function: caller, site }));

/** The calls that the run has stored. */
export const STORED_LINKS: Links = {
  calleesOf({ unit, functions, incoming }, { call, target, isCallback }) {
    const given = () => (incoming.get(target) ?? []).flatMap(({ from }) => functions.get(from) ?? []);
    const callees = isCallback ? given() : call.callees;
    if (callees.length === 0) return { found: [], missing: UNRESOLVED };
    return definitionsOf(callees.map((address) => ({ unit, function: address })));
  },

  callersOf({ unit, form }) {
    const imported = unit.importsOf(form.address).flatMap((other) => callsOf(other.unit, other.function));
    return { found: [...callsOf(unit, form.address), ...imported], missing: undefined };
  },
};

import { byPosition } from '../../ir/form.js';
import type { FlowGraph, Port, Site } from '../graph.js';
import { sameLocation } from '../memory/aliases.js';

/** A node of a caller and one of its callee that are the same data. */
export interface Crossing {
  readonly outer: number;
  readonly inner: number;
  /** Data goes from the caller to the callee. */
  readonly isInward: boolean;
}

const known = new WeakMap<Site, { readonly callee: FlowGraph; readonly crossings: readonly Crossing[] }>();

export function crossingsOf(site: Site, callee: FlowGraph): readonly Crossing[] {
  if (known.get(site)?.callee !== callee) known.set(site, { callee, crossings: match(site, callee) });
  return known.get(site)!.crossings;
}

function match(site: Site, callee: FlowGraph): Crossing[] {
  const crossings: Crossing[] = [];
  for (const { inward, outward, to } of site.arguments) {
    for (const port of portsFor(to, callee)) {
      crossings.push({ outer: inward, inner: port.inward, isInward: true });
      if (outward !== undefined) crossings.push({ outer: outward, inner: port.outward!, isInward: false });
    }
  }
  const { results } = callee.form;
  for (const { node, register } of site.results) {
    const index = results.findIndex((location) => location.kind !== 'stack' && location.register === register);
    const inner = callee.exits[index < 0 && site.results.length === 1 && results.length === 1 ? 0 : index];
    if (inner !== undefined) crossings.push({ outer: node, inner, isInward: false });
  }
  return crossings;
}

function portsFor(to: Site['arguments'][number]['to'], { form, parameters, rest }: FlowGraph): Port[] {
  const locations = form.parameters.map(({ location }) => location);
  const indexes =
    typeof to === 'number'
      ? byPosition(locations).slice(to, to + 1)
      : [...locations.keys()].filter((index) => sameLocation(locations[index]!, to));
  if (indexes.length > 0) return indexes.map((index) => parameters[index]!);
  const isUnnamed =
    typeof to !== 'number' &&
    (to.kind === 'stack'
      ? to.offset >= (form.variadic?.offset ?? Infinity)
      : to.isFloat || form.variadic?.registers.some(({ number }) => number === to.register));
  return rest && isUnnamed ? [rest] : [];
}

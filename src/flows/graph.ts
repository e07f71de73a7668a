import type { Rva } from '../base/address.js';
import type { Call, Form, Location } from '../ir/form.js';
import type { Gap, Unit } from './model.js';
import type { Numbering } from './numbering.js';
import type { Steps } from './paths/step.js';

export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly steps: Steps;
}

/** The nodes by which data enters and leaves through one argument or parameter. */
export interface Port {
  readonly inward: number;
  readonly outward: number | undefined;
}

/** A call that data is followed into: of the program's code, or by the library of a function that it was given. */
export interface Site {
  readonly call: Call;
  /** The node of the pointer to the callee. */
  readonly target: number;
  readonly isCallback: boolean;
  /** A callback's arguments go to the parameter at a position. */
  readonly arguments: readonly (Port & { readonly to: Location | number })[];
  readonly results: readonly { readonly node: number; readonly register: number }[];
}

/** Data that gets to a node in this direction is not followed further. */
export interface Loss extends Pick<Gap, 'kind' | 'message'> {
  readonly isForward: boolean;
}

/** How data moves inside one function. The first nodes are the visible ones, by their ids. */
export class FlowGraph {
  readonly unit: Unit;
  readonly form: Form;
  readonly outgoing = new Map<number, Edge[]>();
  readonly incoming = new Map<number, Edge[]>();
  readonly readsGlobals: number;
  readonly writesGlobals: number;
  /** As in the form. */
  readonly parameters: Port[] = [];
  /** For all unnamed arguments together. */
  rest: Port | undefined;
  /** One for each of the form's results. */
  readonly exits: number[] = [];
  /** The nodes of `parameters`, `rest` and `exits`. */
  readonly boundary = new Set<number>();
  readonly sites: Site[] = [];
  readonly sitesByNode = new Map<number, Site>();
  readonly losses = new Map<number, Loss>();
  /** The first write that may go to more places than it has edges to. Any of the function's memory may be missing it. */
  unplaced: Pick<Gap, 'site' | 'message'> | undefined;
  /** The functions whose address a node is. */
  readonly functions = new Map<number, Rva>();

  /** For each outward node of a parameter: the nodes that are written there, with -1 for a constant. */
  readonly writers = new Map<number, readonly number[]>();
  private readonly hiddenSites: Rva[] = [];

  constructor(readonly numbering: Numbering) {
    const { unit, form } = numbering;
    this.unit = unit;
    this.form = form;
    this.readsGlobals = this.node(form.address);
    this.writesGlobals = this.node(form.address);
  }

  /** A new node that users do not see. */
  node(site: Rva): number {
    return this.numbering.limit + this.hiddenSites.push(site) - 1;
  }

  connect(from: number, to: number, steps: Steps = []): void {
    const edge = { from, to, steps };
    if (!this.outgoing.get(from)?.push(edge)) this.outgoing.set(from, [edge]);
    if (!this.incoming.get(to)?.push(edge)) this.incoming.set(to, [edge]);
  }

  addSite(site: Site): void {
    this.sites.push(site);
    for (const { node } of site.results) this.sitesByNode.set(node, site);
    for (const { inward, outward } of site.arguments)
      for (const node of [inward, outward ?? inward]) this.sitesByNode.set(node, site);
  }

  isGlobal(node: number): boolean {
    return node === this.readsGlobals || node === this.writesGlobals;
  }

  /** A node of the boundary that data comes in by. */
  isInward(node: number): boolean {
    return this.rest?.inward === node || this.parameters.some(({ inward }) => inward === node);
  }

  sitesAt(address: Rva): Site[] {
    return this.sites.filter(({ call }) => call.site === address);
  }

  siteOf(node: number): Rva {
    return this.hiddenSites[node - this.numbering.limit] ?? this.numbering.nodeAt(node)?.site ?? this.form.address;
  }
}

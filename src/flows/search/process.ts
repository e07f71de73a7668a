import { Recent } from '../../ir/recent.js';
import { buildGraph } from '../build/build.js';
import type { FlowGraph } from '../graph.js';
import { Globals } from '../memory/globals.js';
import type { FunctionOf, Unit } from '../model.js';
import { Numbering } from '../numbering.js';

/** Of each binary. */
const NODES_KEPT = 1_000_000;

interface Kept {
  readonly numbering: Numbering;
  graph: FlowGraph | undefined;
}

/** The graphs and the globals of the binaries that searches have come to. */
export class Process {
  private readonly units = new Map<Unit, { globals: Globals; functions: Recent<Kept> }>();

  globalsOf(unit: Unit): Globals {
    return this.stateOf(unit).globals;
  }

  numberingOf(place: FunctionOf): Numbering | undefined {
    return this.keptOf(place)?.numbering;
  }

  graphOf(place: FunctionOf): FlowGraph | undefined {
    const kept = this.keptOf(place);
    if (kept) kept.graph ??= buildGraph(kept.numbering, this.globalsOf(place.unit));
    return kept?.graph;
  }

  private keptOf({ unit, function: address }: FunctionOf): Kept | undefined {
    const { functions } = this.stateOf(unit);
    const form = functions.get(address) ? undefined : unit.lifter.form(address);
    if (form) functions.set(address, { numbering: new Numbering(unit, form), graph: undefined }, form.valueLimit);
    return functions.get(address);
  }

  private stateOf(unit: Unit) {
    const state = this.units.get(unit) ?? { globals: new Globals(unit), functions: new Recent<Kept>(NODES_KEPT) };
    this.units.set(unit, state);
    return state;
  }
}

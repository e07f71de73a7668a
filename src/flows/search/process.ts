import type { Rva } from '../../base/address.js';
import { Recent } from '../../base/recent.js';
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
  private readonly units = new Map<Unit, { globals: Globals; functions: Recent<Rva, Kept> }>();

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
    const known = functions.peek(address);
    if (known) return known;
    const form = unit.lifter.form(address);
    return form && functions.get(address, () => ({ numbering: new Numbering(unit, form), graph: undefined }));
  }

  private stateOf(unit: Unit) {
    const state = this.units.get(unit) ?? {
      globals: new Globals(unit),
      functions: new Recent<Rva, Kept>(NODES_KEPT, ({ numbering }) => numbering.form.valueLimit),
    };
    this.units.set(unit, state);
    return state;
  }
}

import type { ResolutionsTable } from '../../../../schema/tables.js';
import type { Rva } from '../../../base/address.js';
import { groupBy } from '../../../base/group.js';
import { openFlows } from '../../../flows/flows.js';
import type { FlowNode, Flows, FunctionNodes, FunctionOf, Unit } from '../../../flows/model.js';
import type { Call } from '../../../ir/form.js';
import type { LiftedRun } from './lifted-run.js';

const FIRST_ARGUMENT = 2 ** 31;
const MOST_ARGUMENTS = 256;

/** A program with the libraries that are linked to it. Two programs that share a library do not share its data. */
export class Process {
  readonly flows: Flows = openFlows();
  private readonly units = new Map<number, Unit>();
  private readonly runs = new Map<Unit, LiftedRun>();

  constructor(members: readonly LiftedRun[], resolutions: readonly ResolutionsTable[]) {
    const bases = new Map(members.map(({ run }) => [run.id, run.base]));
    const place = (run: number, address: number): FunctionOf => ({
      unit: this.units.get(run)!,
      function: address - bases.get(run)!,
    });
    for (const lifted of members) {
      const { id, base } = lifted.run;
      const definitions = new Map(
        resolutions.filter((row) => row.run_id === id).map((row) => [row.import - base, row]),
      );
      const imports = groupBy(
        resolutions.filter((row) => row.library_run_id === id),
        (row) => row.definition - base,
      );
      const unit: Unit = {
        lifter: lifted.lifter,
        definitionOf(imported) {
          const row = definitions.get(imported);
          return row && place(row.library_run_id, row.definition);
        },
        importsOf: (defined) => (imports.get(defined) ?? []).map((row) => place(row.run_id, row.import)),
        referrers: (start, end) => lifted.find('referrers', start, end),
        takenAddresses: () => lifted.takenAddresses(),
      };
      this.units.set(id, unit);
      this.runs.set(unit, lifted);
    }
  }

  has(run: number): boolean {
    return this.units.has(run);
  }

  runOf({ unit }: FunctionOf): LiftedRun {
    return this.runs.get(unit)!;
  }

  nodesOf(run: number, owner: Rva): FunctionNodes | undefined {
    const unit = this.units.get(run)!;
    const nodes = this.flows.nodesOf(unit, owner);
    if (nodes) this.runs.get(unit)!.noteLimits(nodes.form);
    return nodes;
  }

  /** A call of one is stored as a call of what it leads to, so its own jump is no further call. */
  isThunk(run: number, address: Rva): boolean {
    return this.units.get(run)!.lifter.source.functionAt(address)!.kind === 'thunk';
  }

  /** The calls of a function, each with the nodes of its caller. */
  callsOf(run: number, callee: Rva): { nodes: FunctionNodes; call: Call }[] {
    const { source } = this.units.get(run)!.lifter;
    return source.callsOf(callee).flatMap(({ caller, site }) => {
      const nodes = this.isThunk(run, caller) ? undefined : this.nodesOf(run, caller);
      return nodes?.form.calls.filter((call) => call.site === site).map((call) => ({ nodes, call })) ?? [];
    });
  }

  /** By the id of its `Value`. */
  node(run: number, id: number): FlowNode {
    const lifted = this.runs.get(this.units.get(run)!)!;
    const nodes = this.nodesOf(run, lifted.ownerOf(id))!;
    const argument = argumentIn(lifted.within(id));
    if (!argument) return nodes.byId(lifted.within(id))!;
    return nodes.argumentsOf(nodes.form.calls.find(argument.isOf)!)[argument.position]!;
  }

  idOf(node: FlowNode): number {
    return this.runOf(node).idOf(
      node.function,
      node.role === 'argument' ? argumentNumber(node.call!, node.position) : node.id,
    );
  }
}

/** An argument's number within its function comes from its call alone, so that it is known before the form is finished. */
export function argumentNumber({ statement }: Call, position: number): number {
  return FIRST_ARGUMENT + statement.id * MOST_ARGUMENTS + position;
}

export function argumentIn(number: number): { position: number; isOf(call: Call): boolean } | undefined {
  if (number < FIRST_ARGUMENT) return undefined;
  const position = number % MOST_ARGUMENTS;
  return { position, isOf: (call) => argumentNumber(call, position) === number };
}

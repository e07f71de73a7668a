/** What the table of library functions says of values: what an argument is for, and what comes from outside. */
import type { Rva } from '../../../base/address.js';
import { argumentUse, hasUse, returnsInput, type Use } from '../../../effects/uses.js';
import type { FlowNode } from '../../../flows/model.js';
import { textsOf } from '../../../ir/alternatives.js';
import { byPosition, type Form } from '../../../ir/form.js';
import type { NodeFilter } from '../../../query/computed/provider.js';
import type { LiftedRun } from './lifted-run.js';
import type { Process } from './process.js';

/** By a program's entry: the parameters that hold its command line and its environment. */
const COMMAND_LINES: ReadonlyMap<string, readonly number[]> = new Map([
  ['main', [1, 2]],
  ['wmain', [1, 2]],
  ['WinMain', [2]],
  ['wWinMain', [2]],
]);

export function nodeUse({ role, call, position }: FlowNode, form: Form, { lifter }: LiftedRun): Use | undefined {
  if (role !== 'argument' || !call?.effect) return undefined;
  const { effect, statement, locations } = call;
  const format = effect.format && statement.operands[1 + byPosition(locations)[effect.format.argument]!];
  return argumentUse(effect, position, format && textsOf(format, form, lifter).texts[0]);
}

export function isInput({ role, call, position, function: owner }: FlowNode, lifted: LiftedRun): boolean {
  if (role === 'parameter') return COMMAND_LINES.get(lifted.nameOf(owner))?.includes(position) ?? false;
  if (!call?.effect?.input) return false;
  return role === 'written' || (role === 'result' && returnsInput(call.effect));
}

/** Finds values by `use` or `input` from the calls of library functions, which spares lifting the rest. */
export class LibraryValues {
  /** A pattern that does not depend on the one before it is looked up again for each of that one's rows. */
  private readonly found = new Map<string, readonly number[]>();

  constructor(
    private readonly lifted: LiftedRun,
    private readonly process: Process,
  ) {}

  /** Undefined if the filter asks for neither. */
  find({ wanted }: NodeFilter): readonly number[] | undefined {
    const [uses, input] = [wanted.get('use'), wanted.get('input')];
    if (wanted.has('function')) return undefined;
    if (uses && !uses.has(null)) return this.once(JSON.stringify([...uses]), () => this.used(uses));
    return input && !input.has(0) ? this.once('input', () => this.inputs()) : undefined;
  }

  private once(key: string, find: () => FlowNode[]): readonly number[] {
    if (!this.found.has(key)) {
      const ids = new Set(find().map((node) => this.process.idOf(node)));
      this.found.set(
        key,
        [...ids].sort((a, b) => a - b),
      );
    }
    return this.found.get(key)!;
  }

  private used(uses: ReadonlySet<unknown>): FlowNode[] {
    const { lifted } = this;
    return this.callsOf(lifted.withEffect((effect) => hasUse(effect, uses))).flatMap(({ nodes, call }) =>
      nodes.argumentsOf(call).filter((node) => uses.has(nodeUse(node, nodes.form, lifted))),
    );
  }

  private inputs(): FlowNode[] {
    const { lifted, process } = this;
    const readers = lifted.withEffect(({ input }) => input === true);
    return [
      ...lifted.named(COMMAND_LINES.keys()).flatMap((entry) => process.nodesOf(lifted.run.id, entry)?.parameters ?? []),
      ...this.callsOf(readers).flatMap(({ nodes, call }) => nodes.resultsOf(call)),
    ].filter((node) => isInput(node, lifted));
  }

  private callsOf(callees: readonly Rva[]) {
    return callees.flatMap((callee) => this.process.callsOf(this.lifted.run.id, callee));
  }
}

import { readFileSync } from 'node:fs';
import { analyze } from '../../src/api/analyze/analyze.js';
import { Gaps } from '../../src/api/query/computed/gaps.js';
import { LiftedRun } from '../../src/api/query/computed/lifted-run.js';
import { Process } from '../../src/api/query/computed/process.js';
import { openLifter } from '../../src/api/runs/lifter.js';
import type { FlowNode } from '../../src/flows/model.js';
import { Lookups, readFunctionNames } from '../../src/store/graph/lookups.js';
import { latestRun } from '../../src/store/runs/runs.js';
import type { Store } from '../../src/store/store.js';

/** The functions of a stripped fixture, from the list beside it. A Thumb function's address loses its low bit. */
export function namesOf(path: string): Map<number, string> {
  const rows = readFileSync(`${path}.txt`, 'utf8').matchAll(/^(\w+) (.+)$/gm);
  const mask = path.endsWith('thumb') ? ~1 : ~0;
  return new Map([...rows].map(([, address, name]) => [Number.parseInt(address!, 16) & mask, name!]));
}

/** One binary on its own. */
export class FlowProgram {
  readonly process: Process;

  private constructor(
    readonly lifted: LiftedRun,
    readonly functions: readonly number[],
    readonly names: ReadonlyMap<number, string>,
  ) {
    this.process = new Process([lifted], []);
  }

  static async of(store: Store, path: string, names = namesOf(path)): Promise<FlowProgram> {
    const session = { store, log: () => {}, onProgress: () => {} };
    await analyze(session, path);
    const run = latestRun(store)!;
    return new FlowProgram(
      new LiftedRun(store, run, await openLifter(session, run), new Lookups(store), new Gaps()),
      readFunctionNames(store, run).addresses.map((address) => address - run.base),
      new Map([...names].map(([address, name]) => [address - run.base, name])),
    );
  }

  get flows() {
    return this.process.flows;
  }

  nameOf(address: number): string {
    return this.names.get(address) ?? this.lifted.nameOf(address);
  }

  /** The arguments or the results of the calls whose callee matches, in one function or in all. */
  nodes(callee: RegExp, side: 'argumentsOf' | 'resultsOf', caller?: string): FlowNode[] {
    const { lifter, run } = this.lifted;
    const targets = this.functions.filter((address) => callee.test(this.nameOf(address)));
    const callers = new Set(targets.flatMap((address) => lifter.source.callsOf(address).map((call) => call.caller)));
    return [...callers].flatMap((address) => {
      const nodes = !caller || this.nameOf(address) === caller ? this.process.nodesOf(run.id, address) : undefined;
      const calls = nodes?.form.calls.filter(({ callees }) => callees.some((target) => targets.includes(target)));
      return calls?.flatMap((call) => nodes![side](call)) ?? [];
    });
  }

  /** Such as `main: argument 0 of system`. */
  describe({ function: owner, role, position, call, value }: FlowNode): string {
    const callee = call && ` of ${call.callees.length === 1 ? this.nameOf(call.callees[0]!) : 'a pointer'}`;
    return `${this.nameOf(owner)}: ${role === 'inner' ? value.op : role}${position < 0 ? '' : ` ${position}`}${callee ?? ''}`;
  }
}

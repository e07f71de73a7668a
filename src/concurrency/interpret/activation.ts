import type { Ref } from '../objects.js';
import type { Node, UnitCode } from '../procedure.js';
import type { Context, Lock } from '../threads.js';
import { Call, type CallHost } from './call.js';
import { type Idioms, idiomsOf, unlockedArm } from './idioms.js';
import type { Machine, Outcome } from './machine.js';
import { Memory } from './memory.js';
import { performCall } from './perform-call.js';
import { keyOfLocks, type State } from './state.js';
import { Visit } from './visit.js';

/** Paths that hold different locks are kept apart, up to this many at one block. */
const MAX_PARTITIONS = 4;
/** A block is run this often at most; values are built to settle long before. */
const MAX_RUNS = 24;

export interface ActivationHost extends CallHost {
  machineFor(unit: UnitCode): Machine;
}

interface Partition {
  readonly key: string;
  readonly state: State;
  dirty: boolean;
  /** Another path holds more locks at the same block. */
  holdsLess: boolean;
  runs: number;
  visit: Visit | undefined;
  exits: readonly State[];
}

/** One run of one function, to a fixed point. */
export class Activation {
  private readonly nodes: readonly Node[];
  private readonly partitions: (Partition[] | undefined)[];
  private readonly idioms: Idioms;
  /** The blocks that a flag sends a path to in place of taking a lock. */
  private unlocked: Set<number> | undefined;
  private callerMayHoldMore = false;

  constructor(
    private readonly interpreter: ActivationHost,
    private readonly context: Context,
  ) {
    this.nodes = context.procedure.nodes;
    this.idioms = idiomsOf(context.procedure);
    this.partitions = this.nodes.map(() => undefined);
  }

  run(entry: State): { visits: Visit[]; exits: State[] } {
    this.callerMayHoldMore = entry.mayHoldMore;
    this.arrive(0, entry);
    // A loop settles before what follows it is run, or a thread started there would see a pool not yet joined.
    for (const component of this.idioms.components) {
      do {
        for (const position of component)
          for (const partition of this.partitions[position] ?? [])
            if (partition.dirty) this.runBlock(position, partition);
      } while (component.some((position) => this.partitions[position]?.some(({ dirty }) => dirty)));
    }
    const all = this.partitions.flatMap((partitions) => partitions ?? []);
    const exits: Partition[] = [];
    for (const state of all.flatMap((partition) => partition.exits)) this.merge(exits, state);
    return { visits: all.flatMap(({ visit }) => visit ?? []), exits: exits.map(({ state }) => state) };
  }

  private runBlock(position: number, partition: Partition): void {
    const { interpreter, context } = this;
    const node = this.nodes[position]!;
    partition.dirty = false;
    if (partition.runs++ >= MAX_RUNS) return;
    const state = partition.state.clone();
    state.mayHoldMore = this.callerMayHoldMore || partition.holdsLess || this.unlocked?.has(position) === true;
    if (!node.inLoop) interpreter.threads.finishJoins(state);
    const visit = new Visit(context, node.block, state.segments);
    const memory = new Memory(state, visit, interpreter.heap, context.procedure.unit.view.isa.pointerSize);
    const outcome = interpreter.machineFor(context.procedure.unit).run(node, memory, this.idioms.polling.has(position));
    if (outcome.taken === undefined && partition.runs === 1) this.noteTest(position, visit);
    partition.visit = visit;
    partition.exits = this.leave(node, outcome, memory);
  }

  /** A branch on a shared variable may be choosing whether to lock. */
  private noteTest(position: number, visit: Visit): void {
    if (placesRead(visit).length === 0) return;
    const arm = unlockedArm(this.nodes, position);
    if (arm.length > 0) this.unlocked = new Set([...(this.unlocked ?? []), ...arm]);
  }

  /** Passes the block's state on to its successors, and returns the states in which the function returns from it. */
  private leave(node: Node, outcome: Outcome, memory: Memory): readonly State[] {
    const { conditional, taken, skipped } = outcome;
    const flow = jumpsInDisguise(node) ? 'jump' : outcome.flow;
    const { state } = memory;
    const goOn = (states: readonly State[], ...kinds: Node['edges'][number]['kind'][]) => {
      for (const { to, kind } of node.edges) if (kinds.includes(kind)) for (const next of states) this.arrive(to, next);
    };
    if (skipped) goOn([skipped], 'fallthrough', 'call_return');
    if (taken === false) return [];
    if (flow === 'return') return [state];
    if (flow !== 'call') goOn([state], 'jump', 'branch', 'switch', ...(conditional ? [] : (['fallthrough'] as const)));
    const isSwitch = node.edges.some(({ kind }) => kind === 'switch' || kind === 'jump' || kind === 'branch');
    if (flow !== 'call' && node.callees.length === 0 && (node.complete || isSwitch)) return [];
    if (flow === 'call') goOn([state], 'exception');
    const returned = performCall(new Call(this.interpreter, memory, node, outcome));
    if (flow !== 'call') return returned;
    goOn(returned, 'call_return');
    return [];
  }

  private arrive(position: number, state: State): void {
    this.partitions[position] ??= [];
    this.merge(this.partitions[position], state);
  }

  private merge(partitions: Partition[], state: State): void {
    const { stackPointer } = this.context.procedure.unit.view.isa;
    const key = keyOfLocks(state.standing.locks);
    const same = partitions.find((partition) => partition.key === key);
    if (!same && partitions.length < MAX_PARTITIONS) {
      partitions.push({
        key,
        state: state.clone(),
        dirty: true,
        holdsLess: false,
        runs: 0,
        visit: undefined,
        exits: [],
      });
      if (partitions.length > 1) markDoubts(partitions);
      return;
    }
    const target = same ?? partitions[0]!;
    const wasGuessed = target.state.standing.guessed;
    if (!same) target.state.change({ guessed: true });
    const changed = target.state.absorb(state, stackPointer) || (!same && !wasGuessed);
    target.dirty ||= changed;
  }
}

/** The shared places that a block reads for certain. */
function placesRead({ happenings = [] }: Visit): Ref[] {
  return happenings.flatMap((happening) =>
    happening.kind === 'access' && happening.access.certain && !happening.access.write ? [happening.access.ref] : [],
  );
}

/** Code that locks only under a condition tests it again to unlock, which paths here do not remember. */
function markDoubts(partitions: readonly Partition[]): void {
  const plain = ({ state }: Partition) =>
    state.standing.locks.filter(({ kind }: Lock) => kind === 'lock' || kind === 'attempt').length;
  const most = Math.max(...partitions.map(plain));
  for (const partition of partitions) {
    if (plain(partition) === most || partition.holdsLess) continue;
    partition.holdsLess = true;
    partition.dirty = true;
  }
}

/** Some calls and returns are jumps, such as Thumb-1's far jump and its switch through a helper. The graph tells. */
function jumpsInDisguise({ edges, callees }: Node): boolean {
  if (callees.length > 0) return edges.length === 0 && callees.every(({ kind }) => kind === 'tail');
  return edges.some(({ kind }) => kind === 'jump' || kind === 'switch');
}

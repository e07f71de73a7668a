import type { Rva } from '../../../base/address.js';
import { applyBinary } from '../../../dataflow/arithmetic.js';
import { NOTHING_KNOWN } from '../../../dataflow/constant-machine.js';
import { isExact, make } from '../../../dataflow/values.js';
import type { Shape } from '../../../isa/isa.js';
import type { Expr, Register } from '../../../isa/ops.js';
import type { Pad, ThrowState } from '../../../load/image.js';
import type { Block, Routine } from '../../code/routine.js';
import { forEachEdge } from '../../explore/edges.js';
import type { Explorer } from '../../explore/explorer.js';
import { RoutineFlow } from '../flow-analysis.js';
import { type Registration, stepForStore } from './registration.js';

const OUTSIDE = -1;
/** Paths bring different states. A compiler stores the state anew before any call from there that can throw. */
const MIXED = Number.MIN_SAFE_INTEGER;

/** Where a throw can lead from each block of a routine, going by the states that its code notes in its frame. */
export function padsByBlock(explorer: Explorer, routine: Routine, registration: Registration): Map<Block, Pad[]> {
  const flow = new RoutineFlow(explorer, routine);
  const quick = new FrameStates(explorer, routine, registration, flow, false);
  if (quick.propagate()) return quick.pads();
  const full = new FrameStates(explorer, routine, registration, flow.withConstants(), true);
  full.propagate();
  return full.pads();
}

class FrameStates {
  private readonly atStart = new Map<Block, number>();
  private readonly atEnd = new Map<Block, number>();
  /** The first block to store each state. */
  private readonly setters = new Map<number, Block>();
  private readonly pending: Block[] = [];
  /** Microsoft's runtime enters these with the frame pointer just above the state. */
  private readonly entered = new Set<Rva>();

  constructor(
    private readonly explorer: Explorer,
    private readonly routine: Routine,
    private readonly registration: Registration,
    private readonly flow: RoutineFlow,
    private readonly hasConstants: boolean,
  ) {}

  /** Calls get the first pads that a throw runs. Later ones go to the first block that leads to them, as on x86-64. */
  pads(): Map<Block, Pad[]> {
    const result = new Map<Block, Pad[]>();
    const reached = new Set<number>();
    const link = (block: Block, first: number) => {
      const pads = result.get(block) ?? [];
      for (let state = first; state > OUTSIDE && (pads.length === 0 || !reached.has(state)); ) {
        reached.add(state);
        const { next = OUTSIDE, pads: own = [] } = this.describe(state) ?? {};
        pads.push(...own);
        state = next < state ? next : OUTSIDE;
      }
      if (pads.length > 0) result.set(block, pads);
    };
    const calls = this.flow.nodes.filter(({ exit }) => exit === 'call');
    for (const call of calls) link(call, this.atEnd.get(call) ?? MIXED);
    // A fault needs no call, and an optimiser may have left no trace of a state.
    const anywhere = calls.at(-1) ?? this.flow.nodes[this.flow.entry]!;
    for (let state = this.stateCount() - 1; state > OUTSIDE; state--) {
      if (!reached.has(state)) link(this.setters.get(state) ?? anywhere, state);
    }
    return result;
  }

  private describe(state: number): ThrowState | undefined {
    const { handling } = this.registration;
    if (handling.kind !== 'dispatch') return handling.states[state];
    return state > 0 ? { next: OUTSIDE, pads: [{ address: handling.address, kind: 'resume' }] } : undefined;
  }

  private stateCount(): number {
    const { handling } = this.registration;
    if (handling.kind === 'dispatch') return 2;
    const { length } = handling.states;
    if (handling.kind === 'objects') return length;
    return [...this.setters.keys()].reduce((count, state) => (state < length ? Math.max(count, state + 1) : count), 1);
  }

  /** Returns false if it takes constants: the frame has no pointer, or a state is stored from a register. */
  propagate(): boolean {
    const { explorer, routine, pending } = this;
    const { handling, registers } = this.registration;
    const isEspBased = handling.kind === 'dispatch' || registers[explorer.code.view.isa.framePointer]?.kind !== 'stack';
    if (isEspBased && !this.hasConstants) return false;
    if (handling.kind === 'dispatch') this.arrive(routine.blockAt(handling.address), MIXED);
    for (const { next, pads } of handling.kind === 'dispatch' ? [] : handling.states) {
      for (const { address, kind } of pads) {
        if (kind !== 'catch' && kind !== 'resume') continue;
        this.entered.add(address);
        this.arrive(routine.blockAt(address), next);
      }
    }
    this.arrive(routine.blockAt(routine.address), OUTSIDE);
    for (let block = pending.pop(); block; block = pending.pop()) {
      const [state, throws] = [this.run(block), block.exit === 'call'];
      if (!this.hasConstants && this.setters.has(MIXED)) return false;
      this.atEnd.set(block, state);
      // The other exception edges lead from the end of a catch block to where its function goes on.
      forEachEdge(explorer, routine, block, (target, kind) => {
        if (kind !== 'exception' || (!throws && explorer.funclets.isContinuation(target.start)))
          this.arrive(target, state);
      });
    }
    return true;
  }

  private arrive(block: Block | undefined, state: number): void {
    const before = block && this.atStart.get(block);
    if (!block || before === state || before === MIXED) return;
    this.atStart.set(block, before === undefined ? state : MIXED);
    this.pending.push(block);
  }

  private run(block: Block): number {
    const { machine, code } = this.explorer;
    const { slot, registers, byHelper } = this.registration;
    const { convention, framePointer, stackPointer, pointerSize } = code.view.isa;
    machine.restore({ ...NOTHING_KNOWN, registers: this.flow.stateAt(block).registers });
    const isEntry = block.start === this.routine.address;
    for (const register of convention.preserved) {
      const holdsFrame = registers[register]?.kind === 'stack' && !isExact(machine.registers[register]);
      if (holdsFrame) machine.registers[register] = registers[register];
    }
    if (isEntry) machine.enter();
    if (byHelper) machine.registers[stackPointer] = undefined;
    if (this.entered.has(block.start)) machine.registers[framePointer] = make('stack', slot + pointerSize);
    const runsAll = this.hasConstants || isEntry || this.entered.has(block.start);
    let state = this.atStart.get(block)!;
    code.view.forEachInstruction(block.start, block.end, block.mode, (shape, site) => {
      if (!runsAll && !shape.ops.some(({ kind }) => kind === 'store')) return;
      if (stepForStore(machine, shape, site) !== slot) return;
      state = this.stored(shape, state === MIXED ? 0 : state);
      if (!this.setters.has(state)) this.setters.set(state, block);
    });
    return state;
  }

  /** The state after the instruction that has just run. Compilers write only its low byte where that will do. */
  private stored({ ops }: Shape, before: number): number {
    const { machine, code } = this.explorer;
    const temporaries = new Map<Register, number | undefined>();
    const evaluate = (expr: Expr): number | undefined => {
      if (expr.kind === 'field') return code.view.decoder.values[expr.index]! >>> 0;
      if (expr.kind === 'constant') return Number(expr.value);
      if (expr.kind === 'register') {
        const known = machine.registers[expr.register];
        return temporaries.get(expr.register) ?? (known?.kind === 'number' ? known.value : undefined);
      }
      if (expr.kind !== 'binary') return undefined;
      const [left, right] = [evaluate(expr.left), evaluate(expr.right)];
      return left === undefined || right === undefined ? undefined : applyBinary(expr.operator, left, right, 32);
    };
    for (const op of ops) {
      if (op.kind === 'load') temporaries.set(op.target, before >>> 0);
      else if (op.kind === 'set') temporaries.set(op.target, evaluate(op.value));
      else if (op.kind === 'store') {
        const value = evaluate(op.value);
        if (value === undefined) return MIXED;
        return op.value.bits === 8 ? (Math.max(before, 0) & ~0xff) | (value & 0xff) : value | 0;
      }
    }
    return MIXED;
  }
}

import { type ConstantMachine, NOTHING_KNOWN, type State } from '../../dataflow/constant-machine.js';
import { findDispatches, followsPointers, type PathGraph } from '../../dataflow/dispatch.js';
import { type FlowGraph, propagate } from '../../dataflow/propagate.js';
import { type Known, make } from '../../dataflow/values.js';
import { THUMB } from '../../isa/isa.js';
import type { CodeMap } from '../code/code-map.js';
import type { Block, Resolution, Routine } from '../code/routine.js';
import { forEachEdge } from '../explore/edges.js';
import type { Explorer } from '../explore/explorer.js';
import { resolveDispatches, resolveValue } from './indirect.js';
import { dispatchesOfHelper } from './switch-helpers.js';
import { intoUnrolledLoop } from './unrolled-loops.js';
import { UseCollector } from './uses.js';

/** A callee this small may be one that tells position-independent code where it is. */
const PC_THUNK_SIZE = 8;
const QUICK_PATHS = 6;

/** A routine's blocks with what is known at the start of each. */
export class RoutineFlow implements FlowGraph<Block>, PathGraph<Block> {
  readonly nodes: readonly Block[];
  readonly entry: number;
  readonly successors: number[][];
  /** Undefined until constants are propagated. */
  private states: readonly State[] | undefined;
  private sources: Block[][] | undefined;

  constructor(
    protected readonly explorer: Explorer,
    private readonly routine: Routine,
  ) {
    this.nodes = routine.sortedBlocks();
    this.nodes.forEach((block, index) => {
      block.index = index;
    });
    this.entry = routine.blocks.get(routine.address)!.index;
    this.successors = this.nodes.map((block) => {
      const targets: number[] = [];
      forEachEdge(explorer, routine, block, (target) => targets.push(target.index));
      return targets;
    });
  }

  withConstants(): this {
    const { routine } = this;
    const { machine, code } = this.explorer;
    machine.enter();
    const { slotBase } = code.view.image;
    const register = code.view.isa.convention.slotBase;
    if (slotBase !== undefined && register !== undefined && code.isStub(routine.address)) {
      machine.registers[register] = make('address', code.view.origin + slotBase);
    }
    this.states = propagate(this, machine);
    return this;
  }

  /** Leaves the machine just after the block's last instruction. */
  replay(block: Block): ConstantMachine {
    const { machine } = this.explorer;
    machine.restore(this.stateAt(block));
    machine.run(block.start, block.end, block.mode);
    return machine;
  }

  leave(block: Block, machine: ConstantMachine): void {
    if (block.exit !== 'call') return;
    const callee = this.explorer.calleeOf(block);
    const only = callee?.blocks.size === 1 ? callee.blockAt(callee.address) : undefined;
    const pushes = this.explorer.code.view.isa.convention.linkRegister === null;
    if (pushes && only?.exit === 'return' && only.end - only.start <= PC_THUNK_SIZE) {
      machine.run(only.start, only.end, only.mode);
    } else machine.returnFromCall(callee?.popped ?? 0);
  }

  stateAt(block: Block): State {
    return this.states?.[block.index] ?? NOTHING_KNOWN;
  }

  endsInCall(block: Block): boolean {
    return block.exit === 'call';
  }

  predecessors(block: Block): readonly Block[] {
    if (!this.sources) {
      const sources = this.nodes.map((): Block[] => []);
      this.successors.forEach((targets, index) => {
        for (const target of new Set(targets)) sources[target]!.push(this.nodes[index]!);
      });
      this.sources = sources;
    }
    return this.sources[block.index]!;
  }
}

interface Transfer {
  readonly block: Block;
  readonly target: Known;
  /** It has moved to another stack, as `longjmp` does. */
  readonly switchesStack: boolean;
  readonly resolution?: Resolution;
}

/** Learns a routine's stack heights, the addresses that it builds, and where its indirect transfers go. */
export function analyseFlow(explorer: Explorer, routine: Routine): void {
  if (!routine.blockAt(routine.address)) return;
  if (++routine.analyses > MAX_ANALYSES) {
    explorer.markReturning(routine);
    return;
  }
  const flow = new RoutineFlow(explorer, routine);
  const quickly = routine.needsConstants ? undefined : resolveWithoutConstants(explorer, routine, flow);
  routine.needsConstants = !quickly;
  const transfers = quickly ?? findTransfers(explorer, routine, flow.withConstants());
  // Following a target splits blocks, so every transfer is resolved before any is followed.
  const resolutions = transfers.map((transfer) => transfer.resolution ?? resolve(explorer, routine, flow, transfer));
  const waysIn = transfers.map(({ block }, index) =>
    resolutions[index]?.leaves === false ? flow.predecessors(block).length : 0,
  );
  let restart = false;
  transfers.forEach(({ block, switchesStack }, index) => {
    const resolution = resolutions[index];
    if (!resolution) {
      explorer.resolutions.delete(block.last);
      if (block.exit === 'jump' && !switchesStack) explorer.markReturning(routine);
      return;
    }
    if (block.exit === 'jump' && !resolution.leaves && resolution.targets.length > 2)
      explorer.settledJumps.set(block, waysIn[index]!);
    for (const { address, size } of resolution.tables) {
      explorer.referenced.add(address);
      explorer.markData(address, address + size);
    }
    const before = explorer.calleeOf(block);
    explorer.follow(routine, block, resolution);
    const callee = explorer.calleeOf(block);
    restart ||=
      block.exit === 'call' &&
      block.continues &&
      callee !== before &&
      callee?.imported !== undefined &&
      !callee.mayReturn;
    const isSwitch = !resolution.leaves && resolution.targets.length > 0;
    if (block.exit === 'jump' && !resolution.complete && !isSwitch && !switchesStack) explorer.markReturning(routine);
  });
  if (restart && routine.generation < MAX_RESTARTS) explorer.restart(routine);
}

/** A table that has been read is read again only if the jump has gained a predecessor, which may allow more of it. */
function isSettled({ settledJumps }: Explorer, flow: RoutineFlow, block: Block): boolean {
  return settledJumps.has(block) && settledJumps.get(block) === flow.predecessors(block).length;
}

function findTransfers(explorer: Explorer, routine: Routine, flow: RoutineFlow): Transfer[] {
  const { machine, code } = explorer;
  const collector = code.view.isa.buildsAddresses ? new UseCollector(code.view) : undefined;
  const transfers: Transfer[] = [];
  machine.observer = collector;
  for (const block of flow.nodes) {
    const isOpen = block.isIndirect && !isSettled(explorer, flow, block);
    if (!collector && !isOpen && (block.exit !== 'jump' || block.conditional)) continue;
    const { height, target } = flow.replay(block);
    block.balanced = height === 0;
    const hadStack = flow.stateAt(block).registers[code.view.isa.stackPointer] !== undefined;
    if (isOpen) transfers.push({ block, target, switchesStack: hadStack && height === undefined });
  }
  machine.observer = undefined;
  if (collector) noteUses(explorer, routine, collector);
  return transfers;
}

/** Most switches name their table and check their index just before they jump. Undefined unless all do. */
function resolveWithoutConstants(explorer: Explorer, routine: Routine, flow: RoutineFlow): Transfer[] | undefined {
  const { code, referenced, resolutions } = explorer;
  const transfers: Transfer[] = [];
  for (const block of flow.nodes) {
    if (
      block.exit !== 'jump' ||
      !block.isIndirect ||
      isSettled(explorer, flow, block) ||
      followsPointers(code.view, block)
    )
      continue;
    const dispatches = findDispatches(block, flow, code.view, QUICK_PATHS);
    if (!dispatches.every((dispatch) => dispatch?.bound === 'checked' && dispatch.last > dispatch.first))
      return undefined;
    const found = resolveDispatches({ code, routine, block, referenced }, dispatches);
    if (!found.complete) return undefined;
    const before = resolutions.get(block.last);
    transfers.push({
      block,
      target: undefined,
      switchesStack: false,
      resolution: before ? merge(before, found) : found,
    });
  }
  return transfers;
}

/** Bounds the work on code whose analysis keeps contradicting itself. */
export const MAX_RESTARTS = 16;

/** Each switch that only another leads to takes one more analysis of its whole function. */
export const MAX_ANALYSES = 64;

function noteUses(explorer: Explorer, routine: Routine, { uses }: UseCollector): void {
  routine.uses = uses;
  for (const { address, access, size } of uses) {
    explorer.referenced.add(address);
    if (access === 'read' && size > 0) explorer.markData(address, address + size);
  }
}

function resolve(explorer: Explorer, routine: Routine, flow: RoutineFlow, { block, target }: Transfer) {
  const { code, referenced, resolutions } = explorer;
  const before = resolutions.get(block.last);
  const helped = dispatchesOfHelper(code, block, flow);
  let found = helped ? resolveDispatches({ code, routine, block, referenced }, helped) : resolveValue(code, target);
  if (found?.fixed && block.exit === 'jump' && !found.leaves) found = placeFixedJump(found, block, code);
  // With the stack unwound and no table in sight, a jump is a tail call through a pointer.
  const hasTable = target?.kind === 'element' || target?.kind === 'indexed';
  if (!found && (hasTable || (block.exit === 'jump' && (!block.balanced || before)))) {
    found = resolveDispatches({ code, routine, block, referenced }, findDispatches(block, flow, code.view));
    if (found.targets.length === 0) found = intoUnrolledLoop(code, block, target) ?? found;
  }
  return block.exit === 'jump' && before && found ? merge(before, found) : found;
}

/** A jump to a known address goes to another function, unless that lies in the code around it. */
function placeFixedJump(resolution: Resolution, { last, mode: own }: Block, code: CodeMap): Resolution {
  const { address, mode } = resolution.targets[0]!;
  const isNear = address > last ? address < code.homeEnd(last) : code.homeEnd(address) > last;
  // A Thumb veneer in front of a stub is a thunk of its own, whichever of the two is reached first.
  if (!isNear || code.isStub(last)) return { ...resolution, leaves: true };
  // A jump by a table's offset stays in Thumb code although its target is even; a veneer's jump over one slot does not.
  const isVeneer = address === last + 4 && code.view.decode(last, own & THUMB)?.size === 2;
  return isVeneer || mode ? resolution : { ...resolution, targets: [{ address, mode: own & THUMB }] };
}

/** Targets that an earlier, smaller graph showed stay: their blocks are part of the graph that shows less. */
function merge(before: Resolution, found: Resolution): Resolution {
  const known = new Set(found.targets.map(({ address }) => address));
  const lost = before.targets.filter(({ address }) => !known.has(address));
  if (lost.length === 0) return found;
  const tables = [...found.tables, ...before.tables.filter((a) => !found.tables.some((b) => a.address === b.address))];
  const leaves = before.leaves && found.leaves;
  return { ...found, targets: [...found.targets, ...lost], fixed: false, leaves, tables };
}

/**
 * Thumb-1 has no table branch, so compilers call a helper that reads the table after the call and goes on at a case:
 * libgcc's `__gnu_thumb1_case_*`, and Arm's `__ARM_common_switch8`.
 */
import type { Rva } from '../../base/address.js';
import { ConstantMachine, NOTHING_KNOWN } from '../../dataflow/constant-machine.js';
import { findDispatches, type PathGraph } from '../../dataflow/dispatch.js';
import type { Run } from '../../dataflow/propagate.js';
import { isExact } from '../../dataflow/values.js';
import { type Mode, type Shape, THUMB } from '../../isa/isa.js';
import { registersIn } from '../../isa/operands.js';
import type { Expr, Register } from '../../isa/ops.js';
import type { CodeMap } from '../code/code-map.js';
import { savesRegister } from '../code/prologue.js';
import type { Block } from '../code/routine.js';

/** One way through a helper, from its entry to the transfer that leaves it. */
type Way = readonly Run[];

/** On all ways together. */
const MAX_INSTRUCTIONS = 32;

const helpers = new WeakMap<CodeMap, Map<Rva, readonly Way[] | undefined>>();

/** The ways through the code at `address`, if each picks where to go on from a table at the return address. */
export function switchHelperAt(code: CodeMap, address: Rva, mode: Mode): readonly Way[] | undefined {
  if (!helpers.has(code)) helpers.set(code, new Map());
  const known = helpers.get(code)!;
  if (!known.has(address)) {
    const ways = waysFrom(code, address, mode, [], { left: MAX_INSTRUCTIONS });
    known.set(address, ways?.every((way) => readsTableAtLink(code, way)) ? ways : undefined);
  }
  return known.get(address);
}

/** How the helper that `block` ends by calling picks a case; undefined if it ends otherwise. */
export function dispatchesOfHelper(code: CodeMap, block: Block, graph: PathGraph<Block>) {
  const { view } = code;
  const shape = view.isa.name === 'arm' && block.endMode & THUMB ? view.decode(block.last, THUMB) : null;
  if (block.exit !== 'jump' || shape?.flow !== 'call' || shape.targetField < 0) return undefined;
  const ways = switchHelperAt(code, view.decoder.values[shape.targetField]!, shape.switchesMode ? 0 : THUMB);
  return ways?.flatMap((way) => {
    const own = (run: Run) => (way.includes(run) ? undefined : (run as Block));
    const through: PathGraph<Run> = {
      predecessors: (run) => (own(run) ? graph.predecessors(own(run)!) : [way[way.indexOf(run) - 1] ?? block]),
      stateAt: (run) => (own(run) ? graph.stateAt(own(run)!) : NOTHING_KNOWN),
      endsInCall: (run) => own(run) !== undefined && graph.endsInCall(own(run)!),
    };
    return findDispatches(way.at(-1)!, through, view);
  });
}

function waysFrom(code: CodeMap, start: Rva, mode: Mode, before: Way, budget: { left: number }): Way[] | undefined {
  const { view } = code;
  let [end, next] = [start, mode];
  let shape: Shape | null;
  do {
    shape = budget.left-- > 0 ? view.decode(end, next) : null;
    if (!shape || shape.flow === 'call' || shape.flow === 'halt' || savesLink(code, shape)) return undefined;
    end += shape.size;
    next = view.decoder.nextMode;
  } while (shape.flow === 'next');
  const run = { start, end, mode };
  const way = [...before, run];
  const place =
    shape.targetField < 0 ? veneerTarget(code, run) : { address: view.decoder.values[shape.targetField]!, mode };
  const taken = place ? waysFrom(code, place.address, place.mode, way, budget) : [way];
  const passed = shape.conditional ? waysFrom(code, end, next, way, budget) : [];
  return taken && passed && [...taken, ...passed];
}

/** Most functions are told from a helper by their first instruction. */
function savesLink({ view: { isa } }: CodeMap, shape: Shape): boolean {
  return savesRegister(isa, shape) && shape.ops.some((op) => registersIn(op).includes(isa.convention.linkRegister!));
}

/** Code in RAM reaches a helper in flash through a veneer. */
function veneerTarget(code: CodeMap, { start, end, mode }: Run) {
  const machine = new ConstantMachine(code.view);
  machine.enter();
  machine.run(start, end, mode);
  return isExact(machine.target) ? code.codeAt(machine.target.value - code.view.origin) : undefined;
}

function readsTableAtLink({ view }: CodeMap, way: Way): boolean {
  const fromLink = new Set([view.isa.convention.linkRegister!]);
  const fromTable = new Set<Register>();
  const reads = (expr: Expr, registers: Set<Register>) => registersIn(expr).some((source) => registers.has(source));
  let found = false;
  for (const { start, end, mode } of way) {
    view.forEachInstruction(start, end, mode, ({ ops }) => {
      for (const op of ops) {
        if (op.kind === 'jump' || op.kind === 'return') found = reads(op.target, fromTable);
        if (op.kind !== 'set' && op.kind !== 'load') continue;
        const isLink = op.kind === 'set' && reads(op.value, fromLink);
        const isEntry = op.kind === 'set' ? reads(op.value, fromTable) : reads(op.address, fromLink);
        fromLink[isLink ? 'add' : 'delete'](op.target);
        fromTable[isEntry ? 'add' : 'delete'](op.target);
      }
    });
  }
  return found;
}

import type { ConstantMachine } from '../../dataflow/constant-machine.js';
import { isExact, make } from '../../dataflow/values.js';
import { COVERED, type CodeMap, ENTRY } from '../code/code-map.js';
import type { Block, Routine } from '../code/routine.js';
import { forEachCallee, forwardee } from '../explore/edges.js';
import type { Explorer } from '../explore/explorer.js';
import { RoutineFlow } from '../resolve/flow-analysis.js';

/** Start-up code is short, and at most this many functions deep. */
const DEPTHS = { sysv: 2, windows: 4, darwin: 2 };
/** The routine at the entry point is no longer than this, in bytes. */
const START_SIZE = 96;
const MAX_BLOCKS = 120;
/** Added to a call's block index to stand for its result: no number that start-up code computes is near it. */
const RESULT_MARK = 0x5a000000;

/** Marks the function that the start-up code hands to the C library, or whose result it hands to `exit`. */
export function findMain(explorer: Explorer): void {
  const { entry, kind, platform } = explorer.code.view.image;
  const start = entry === null ? undefined : explorer.routines.get(entry);
  if (!start || kind !== 'executable' || start.reasons.includes('main')) return;
  const find = platform === 'sysv' ? passedAsArgument : passedToExit;
  let level = new Set([start]);
  for (let depth = 0; depth < DEPTHS[platform]; depth++) {
    const next = new Set<Routine>();
    for (const routine of level) {
      if (!routine.blockAt(routine.address) || routine.blocks.size > MAX_BLOCKS) continue;
      const main = find(explorer, routine);
      main?.addReason('main');
      if (main) return;
      for (const block of routine.blocks.values())
        forEachCallee(explorer, routine, block, (callee) => next.add(callee));
    }
    level = next;
  }
}

function passedAsArgument(explorer: Explorer, routine: Routine): Routine | undefined {
  const { code } = explorer;
  const flow = new RoutineFlow(explorer, routine).withConstants();
  for (const block of flow.nodes) {
    const leaves = block.exit === 'call' || (block.exit === 'jump' && !routine.blocks.has(block.target));
    const argument = leaves ? flow.replay(block).argument(0) : undefined;
    if (!isExact(argument) || argument.kind === 'page') continue;
    const { address, mode } = pastWrapper(code, routine, code.codeAt(argument.value - code.view.origin));
    // A return address that is left on the stack looks like an argument too.
    const isInside = !code.has(address, ENTRY) && (code.has(address, COVERED) || code.rangeAt(address) !== undefined);
    if (code.isCode(address) && !isInside) return explorer.add(address, mode, 'main');
  }
  return undefined;
}

/** On AArch64, glibc's start-up code for a fixed address passes a landing pad of its own, which jumps to `main`. */
function pastWrapper(code: CodeMap, start: Routine, place: ReturnType<CodeMap['codeAt']>): typeof place {
  const { view } = code;
  const { address, mode } = place;
  const first = code.has(address, ENTRY) ? null : view.decode(address, mode);
  const isPad = first?.nature === 'padding' || first?.nature === 'marker';
  const jump = isPad ? view.decode(address + first.size, mode) : first;
  if (jump?.flow !== 'jump' || jump.conditional || jump.targetField < 0) return place;
  const range = code.rangeAt(address);
  const isOwn = range ? range.start === start.address : isPad && address - start.address < START_SIZE;
  return isOwn && address > start.address ? { address: view.decoder.values[jump.targetField]!, mode } : place;
}

class ResultFlow extends RoutineFlow {
  override leave(block: Block, machine: ConstantMachine): void {
    super.leave(block, machine);
    if (block.exit !== 'call') return;
    machine.registers[this.explorer.code.view.isa.convention.results[0]!] = make('number', RESULT_MARK + block.index);
  }
}

function passedToExit(explorer: Explorer, routine: Routine): Routine | undefined {
  const flow = new ResultFlow(explorer, routine).withConstants();
  const calleeOf = (block: Block | undefined) => (block?.exit === 'call' ? explorer.calleeOf(block) : undefined);
  for (const block of flow.nodes) {
    const callee = calleeOf(block);
    // A C library that is linked in has no names, but the compiler knew that its exit does not return.
    const imported = callee && (forwardee(explorer, callee) ?? callee).imported;
    if (!callee || (imported ? imported.name !== 'exit' : !block.isDeadEnd)) continue;
    const status = flow.replay(block).argument(0);
    const main = status?.kind === 'number' ? calleeOf(flow.nodes[status.value - RESULT_MARK]) : undefined;
    if (main && !main.imported) return main;
  }
  return undefined;
}

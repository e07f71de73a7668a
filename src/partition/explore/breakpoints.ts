/**
 * A debugger goes on after a breakpoint. But compilers for Windows use the same instruction to fill gaps, and put it
 * after a call that never returns.
 */
import type { Rva } from '../../base/address.js';
import { THUMB } from '../../isa/isa.js';
import { BOUNDARY, COVERED, type CodeMap, DATA, ENTRY, LEADER } from '../code/code-map.js';
import type { Block, Routine } from '../code/routine.js';
import type { Explorer } from './explorer.js';
import { probe } from './probe.js';

const STOP = ENTRY | BOUNDARY | DATA;
/** How far code is followed in search of an epilogue. */
const MAX_INSTRUCTIONS = 200;

/** Lets execution go on after the breakpoints among the traps that have been traced. Returns whether there were any. */
export function resumeBreakpoints(explorer: Explorer): boolean {
  let resumed = false;
  for (const { routine, block, generation } of explorer.traps.splice(0)) {
    const isCurrent = generation === routine.generation && block.isDeadEnd;
    if (!isCurrent || !isBreakpoint(explorer.code, block) || !goesOn(explorer, routine, block)) continue;
    explorer.proceed(routine, block);
    resumed = true;
  }
  return resumed;
}

function isBreakpoint({ view }: CodeMap, { last, mode }: Block): boolean {
  const op = view.decode(last, mode & THUMB)?.ops.at(-1);
  if (op?.kind !== 'halt') return false;
  return op.breakpoint ?? (view.image.platform === 'windows' && op.windowsBreakpoint === view.decoder.values[0]);
}

function goesOn(explorer: Explorer, routine: Routine, block: Block): boolean {
  const { code } = explorer;
  const next = code.skipPadding(block.end, block.endMode, STOP | COVERED);
  if (code.has(next, STOP)) return false;
  const isBackstop = followsCall(code, routine, block);
  if (code.has(next, COVERED)) return !isBackstop && (next === block.end || code.rangeAt(next) !== undefined);
  const { broken, rare, joins } = probe(explorer, next, block.endMode);
  if (broken || rare > 0 || explorer.referenced.has(next)) return false;
  // Nothing else leads to this code, so it is the rest of the function unless it could be the next one.
  if (code.rangeAt(block.last) || (!isBackstop && next === block.end)) return true;
  return routine.blocks.has(joins) || takesDownFrame(explorer, next, block);
}

function followsCall(code: CodeMap, routine: Routine, { start, last, mode }: Block): boolean {
  if (code.skipPadding(start, mode, 0) < last) return false;
  for (let before = start - 1; before >= start - routine.longest; before--) {
    const block = code.has(before, LEADER) ? routine.blocks.get(before) : undefined;
    if (block?.end === start) return block.exit === 'call';
  }
  return false;
}

/** The code takes more off the stack than it has put there. */
function takesDownFrame({ code, machine }: Explorer, start: Rva, { endMode }: Block): boolean {
  machine.enter();
  for (let address = start, mode = endMode, count = 0; count < MAX_INSTRUCTIONS; count++) {
    const shape = code.has(address, STOP) ? null : code.view.decode(address, mode);
    if (!shape || (shape.flow !== 'next' && shape.flow !== 'call' && !shape.conditional)) return false;
    mode = code.view.decoder.nextMode;
    machine.step(shape, address);
    if (shape.flow === 'call') machine.returnFromCall(0);
    // A stack pointer that comes from a frame pointer which this code has not set is lost.
    if ((machine.height ?? 1) > 0) return true;
    address += shape.size;
  }
  return false;
}

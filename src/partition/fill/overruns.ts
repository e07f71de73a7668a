import type { Rva } from '../../base/address.js';
import { FUNCTION_ALIGNMENT } from '../code/code-map.js';
import { hasPrologue } from '../code/prologue.js';
import type { Block, Routine } from '../code/routine.js';
import type { Explorer } from '../explore/explorer.js';

/**
 * Finds functions that tracing ran into after a call which did not return after all. Compilers align only what is
 * jumped to or called, so aligned code that a call alone leads to, over padding, starts a function.
 * Returns how many were found.
 */
export function splitOverruns(explorer: Explorer): number {
  const { code, routines } = explorer;
  const before = routines.size;
  for (const routine of [...routines.values()]) {
    if (code.rangeAt(routine.address)) continue;
    for (const block of [...routine.blocks.values()]) {
      const start = block.exit === 'call' && block.continues ? functionAfter(explorer, routine, block) : undefined;
      if (start !== undefined) explorer.add(start, block.endMode, 'gap');
    }
  }
  return routines.size - before;
}

function functionAfter(
  { code, expectedReturns }: Explorer,
  routine: Routine,
  { last, end, endMode }: Block,
): Rva | undefined {
  const next = code.skipPadding(end, endMode, 0);
  if (next === end || next >= (routine.blockAt(end)?.end ?? 0) || expectedReturns.has(last)) return undefined;
  // Unoptimised code has single short no-ops after calls, for debuggers to stop at.
  const isAlignment = next % FUNCTION_ALIGNMENT === 0 && code.paddingAt(end, endMode) > code.view.isa.alignment * 2;
  return isAlignment || hasPrologue(code.view, next, endMode) ? next : undefined;
}

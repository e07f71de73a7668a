import type { Rva } from '../../base/address.js';
import { COVERED, ENTRY } from '../code/code-map.js';
import { hasPrologue } from '../code/prologue.js';
import type { Block, Routine } from '../code/routine.js';
import { forEachEdge } from '../explore/edges.js';
import type { Explorer } from '../explore/explorer.js';

const SHARED_ENDING_SIZE = 32;

/**
 * Finds functions that are only ever jumped to, where no unwind data marks them. The jump leaves the stack as
 * the caller found it, and either passes over another function or is the only way into all the code after it.
 * Returns how many were found.
 */
export function splitTailCallees(explorer: Explorer): number {
  const { code, routines } = explorer;
  const { kind, symbols } = code.view.image;
  // An object that has kept its local symbols names every function, and jumps to other sections for other reasons.
  if (kind === 'object' && symbols.some((symbol) => symbol.kind === 'function' && !symbol.exported)) return 0;
  const before = routines.size;
  for (const routine of [...routines.values()]) {
    if (!routine.needsConstants || routine.blocks.size < 2) continue;
    const jumps = [...routine.blocks.values()].filter((block) => isBalancedJump(explorer, routine, block));
    if (jumps.length === 0) continue;
    const entries = tableEntries(explorer, routine);
    const homeEnd = code.homeEnd(routine.address);
    const isHome = (address: Rva) => address >= routine.address && address < homeEnd;
    let cuts: Set<Rva> | undefined;
    for (const { last, end, target, targetMode } of jumps) {
      if (!isHome(last) || entries.has(last)) continue;
      // A short tail that a function jumps to over its other code is just a shared ending.
      const standsAlone =
        code.skipPadding(end, targetMode, COVERED) === target ||
        hasPrologue(code.view, target, targetMode) ||
        homeEnd - target > SHARED_ENDING_SIZE;
      if (isHome(target) && (!standsAlone || code.view.decode(target, targetMode)?.flow === 'halt')) continue;
      if (isHome(target)) cuts ??= findCuts(explorer, routine, isHome);
      if (isHome(target) ? cuts?.has(target) : !isLabel(explorer, target))
        explorer.add(target, targetMode, 'tail_call');
    }
  }
  return routines.size - before;
}

function isBalancedJump({ code }: Explorer, routine: Routine, block: Block): boolean {
  const { exit, conditional, balanced, target } = block;
  if (exit !== 'jump' || conditional || !balanced || target === routine.address) return false;
  return routine.blockAt(target) !== undefined && !code.rangeAt(target);
}

/** ARM's switch adds the index to the program counter, and a row of jumps to the cases follows, the default first. */
function tableEntries({ resolutions }: Explorer, routine: Routine): Set<Rva> {
  const entries = new Set<Rva>();
  for (const { isIndirect, conditional, last, end } of routine.blocks.values()) {
    const resolution = isIndirect && conditional ? resolutions.get(last) : undefined;
    if (resolution?.leaves !== false) continue;
    entries.add(end);
    if (resolution.tables.length === 0) for (const { address } of resolution.targets) entries.add(address);
  }
  return entries;
}

/** The function before `address` gets there otherwise than by a tail call. */
function isLabel(explorer: Explorer, address: Rva): boolean {
  const { code, routines } = explorer;
  let start = address;
  while (code.isCode(start) && !code.has(start, ENTRY)) start--;
  const owner = routines.get(start);
  let found = false;
  for (const block of owner?.blocks.values() ?? []) {
    found ||= block.start < address && address < block.end;
    forEachEdge(explorer, owner!, block, (target, kind) => {
      found ||= target.start === address && !(kind === 'jump' && block.balanced);
    });
  }
  return found;
}

/** Block starts that no edge crosses, other than balanced jumps to that very place. */
function findCuts(explorer: Explorer, routine: Routine, isHome: (address: Rva) => boolean): Set<Rva> {
  const blocks = routine.sortedBlocks().filter(({ start }) => isHome(start));
  blocks.forEach((block, index) => {
    block.index = index;
  });
  // crossings[i], summed from the start, counts the edges between the blocks before i and those from i on.
  const crossings = new Int32Array(blocks.length + 1);
  for (const block of blocks) {
    forEachEdge(explorer, routine, block, (target, kind) => {
      if (!isHome(target.start) || target.start === routine.address) return;
      const couldBeCall = kind === 'jump' && block.balanced && target.index > block.index;
      const [low, high] = [Math.min(block.index, target.index), Math.max(block.index, target.index)];
      crossings[low + 1]!++;
      crossings[couldBeCall ? high : high + 1]!--;
    });
  }
  const cuts = new Set<Rva>();
  let open = 0;
  for (const { index, start } of blocks) {
    open += crossings[index]!;
    if (open === 0) cuts.add(start);
  }
  return cuts;
}

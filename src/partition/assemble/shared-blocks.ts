import type { Rva } from '../../base/address.js';
import type { Block, Routine } from '../code/routine.js';
import type { Explorer } from '../explore/explorer.js';
import { splitAt } from '../explore/trace.js';

/**
 * Cuts blocks so that routines which share code agree on its blocks, and so that overlapping instruction
 * streams (a jump over a prefix) have one block from where they meet again.
 */
export function alignSharedBlocks(explorer: Explorer): void {
  const { routines, code } = explorer;
  const cuts = new Map<Routine, Set<Rva>>();
  const contested = contestedStarts(routines);
  const members: { routine: Routine; block: Block }[] = [];
  const places = Float64Array.from(contested).sort();
  for (const routine of routines.values()) {
    if (!routine.mayHold(places)) continue;
    for (const block of routine.blocks.values()) if (contested.has(block.start)) members.push({ routine, block });
  }
  members.sort((a, b) => a.block.start - b.block.start);
  for (let first = 0; first < members.length; ) {
    let [last, end] = [first, members[first]!.block.end];
    while (last + 1 < members.length && members[last + 1]!.block.start < end)
      end = Math.max(end, members[++last]!.block.end);
    const group = members.slice(first, last + 1);
    const points = cutPoints(
      explorer,
      group.map(({ block }) => block),
    );
    for (const { routine, block } of group) {
      const inside = points.filter((point) => point > block.start && point < block.end);
      if (inside.length > 0) cuts.set(routine, new Set([...(cuts.get(routine) ?? []), ...inside]));
    }
    first = last + 1;
  }
  for (const [routine, points] of cuts) {
    for (const point of points) while (splitAt(code, routine, point));
  }
}

/** The starts of blocks that overlap a block with other bounds. */
function contestedStarts(routines: ReadonlyMap<Rva, Routine>): Set<Rva> {
  let count = 0;
  for (const { blocks } of routines.values()) count += blocks.size;
  // Each block is one 64-bit key, so that a native sort orders them by start and then by end.
  const keys = new BigUint64Array(count);
  const halves = new Uint32Array(keys.buffer);
  let at = 0;
  for (const { blocks } of routines.values()) {
    for (const { start, end } of blocks.values()) {
      halves[at++] = end;
      halves[at++] = start;
    }
  }
  keys.sort();
  const contested = new Set<Rva>();
  let [reachStart, reachEnd] = [0, 0];
  for (let i = 0; i < halves.length; i += 2) {
    const end = halves[i]!;
    const start = halves[i + 1]!;
    if (end === start) continue;
    if (start < reachEnd && (start !== reachStart || end !== reachEnd)) contested.add(start).add(reachStart);
    if (end <= reachEnd) continue;
    reachStart = start;
    reachEnd = end;
  }
  return contested;
}

/** The bounds of overlapping blocks, and the instructions that they reach from different predecessors. */
function cutPoints({ code }: Explorer, blocks: readonly Block[]): Rva[] {
  const points = new Set<Rva>();
  const predecessors = new Map<Rva, Rva>();
  for (const { start, end, mode } of blocks) {
    points.add(start).add(end);
    code.view.forEachInstruction(start, end, mode, (shape, address) => {
      const next = address + shape.size;
      if ((predecessors.get(next) ?? address) !== address) points.add(next);
      predecessors.set(next, address);
    });
  }
  return [...points];
}

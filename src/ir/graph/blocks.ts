import type { Block } from '../form.js';
import { structureOf } from './dominators.js';
import { type Loop, loopDepths, loopsOf } from './loops.js';

export interface Arranged {
  /** Those that the first reaches, in reverse postorder. */
  readonly blocks: Block[];
  /** By the blocks' new indexes. */
  readonly loops: readonly Loop[];
}

/** Orders and numbers blocks whose `index` is their position, drops the unreached, and finds dominators and loops. */
export function arrange(all: readonly Block[]): Arranged {
  const structure = structureOf(
    all.map(({ successors }) => successors.map(({ index }) => index)),
    0,
  );
  const { order, rank, dominator } = structure;
  const loops = loopsOf(structure);
  const depths = loopDepths(loops, all.length);
  for (const block of all) if (rank[block.index] === -1) for (const next of [...block.successors]) unlink(block, next);
  const blocks = order.map((old, index) => {
    const block = all[old]!;
    block.index = index;
    block.dominator = all[dominator[old]!];
    block.loopDepth = depths[old]!;
    if (index !== old) for (const value of [...block.phis, ...block.statements]) value.block = index;
    return block;
  });
  const renumbered = loops.map((loop) => ({
    ...loop,
    header: rank[loop.header]!,
    members: loop.members.map((old) => rank[old]!),
  }));
  return { blocks, loops: renumbered };
}

/** Removes an edge, with its operand of each phi. */
export function unlink(from: Block, to: Block): void {
  const position = to.predecessors.indexOf(from);
  to.predecessors.splice(position, 1);
  for (const phi of to.phis) phi.operands.splice(position, 1);
  if (from.successors.indexOf(to) >= from.successors.length - from.handlers) from.handlers--;
  from.successors = from.successors.filter((next) => next !== to);
}

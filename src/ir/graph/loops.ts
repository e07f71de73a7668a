import { dominates, type Structure } from './dominators.js';

export interface Loop {
  readonly header: number;
  /** The header first. */
  readonly members: readonly number[];
  /** It can be entered at its header only. */
  readonly isReducible: boolean;
}

/** One loop for each node that an edge leads back to, outer ones first. */
export function loopsOf(structure: Structure): Loop[] {
  const { order, rank, predecessors } = structure;
  const loops: Loop[] = [];
  let seen: Int32Array | undefined;
  for (const header of order) {
    const isLater = (node: number) => rank[node]! >= rank[header]!;
    if (!predecessors[header]!.some(isLater)) continue;
    seen ??= new Int32Array(rank.length).fill(-1);
    const members = [header];
    seen[header] = header;
    for (const member of members) {
      for (const source of predecessors[member]!) {
        if (seen[source] === header || !isLater(source)) continue;
        seen[source] = header;
        members.push(source);
      }
    }
    const isReducible = predecessors[header]!.every((latch) => !isLater(latch) || dominates(structure, header, latch));
    loops.push({ header, members, isReducible });
  }
  return loops;
}

/** How many of the loops each node lies in. */
export function loopDepths(loops: readonly Loop[], nodeCount: number): Int32Array {
  const depths = new Int32Array(nodeCount);
  for (const { members } of loops) for (const member of members) depths[member]!++;
  return depths;
}

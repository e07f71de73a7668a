import type { Rva } from '../../base/address.js';
import type { UnwindRange } from '../../load/image.js';
import type { Routine } from '../code/routine.js';
import { forEachCallee } from '../explore/edges.js';
import type { Explorer } from '../explore/explorer.js';
import { reconcile } from '../explore/settle.js';

interface Arrivals {
  readonly from: Set<Routine>;
  /** By a conditional branch or a switch, or from a frame that is still set up: gcc makes no such tail calls. */
  unlikeTailCall: boolean;
}

/**
 * Gives the rarely run parts that a compiler moved out of a function back to it. Most are known from their
 * unwind state and never become routines; this finds those of functions that have no frame at that point.
 */
export function joinColdParts(explorer: Explorer): void {
  const [parents, parts]: [Routine[], Routine[]] = [[], []];
  for (const [part, { from, unlikeTailCall }] of arrivalsAtUncalled(explorer)) {
    const [parent] = from;
    const [range, home] = [part, parent!].map(({ address }) => explorer.code.rangeAt(address));
    if (from.size > 1 || (range && range === home)) continue;
    if (range && home ? !isColdPart(explorer, part, range, home, unlikeTailCall) : range || !unlikeTailCall) continue;
    explorer.remove(part);
    parts.push(part);
    parents.push(parent!);
  }
  reconcile(
    explorer,
    parents.filter((parent) => explorer.routines.has(parent.address)),
    parts,
  );
}

function isColdPart(explorer: Explorer, part: Routine, range: UnwindRange, home: UnwindRange, unlikeTailCall: boolean) {
  // A compiler writes a cold part's unwind record right after its parent's, and puts the code in another section.
  const isDetached = range.start < home.start || range.start > explorer.code.skipPadding(home.end, 0, 0);
  if (range.follows !== undefined) {
    return range.follows === home.start && (unlikeTailCall ? isDetached : range.start < home.start);
  }
  const jumpsBack = [...part.blocks.keys()].some((start) => start > home.start && start < home.end);
  return jumpsBack || (unlikeTailCall && isDetached);
}

/** How the routines are entered that only an unwind record or a gap, and jumps, speak for. */
function arrivalsAtUncalled(explorer: Explorer): Map<Routine, Arrivals> {
  const { routines, referenced, resolutions, code } = explorer;
  const isCandidate = ({ reasons, address }: Routine) =>
    reasons.every((reason) => reason === 'unwind' || reason === 'gap') && !referenced.has(address);
  const switchEntries = new Set<Rva>();
  for (const { tables, leaves } of resolutions.values()) {
    if (leaves) continue;
    for (const { address, size } of tables) for (let at = address; at < address + size; at += 4) switchEntries.add(at);
  }
  const isPointedAt = code.pointedAt.certainWithout(switchEntries);

  const arrivals = new Map<Routine, Arrivals>();
  for (const routine of routines.values()) {
    for (const block of routine.blocks.values()) {
      if (block.exit !== 'jump' || (block.target > routine.address && block.target < routine.homeEnd)) continue;
      forEachCallee(explorer, routine, block, (callee) => {
        const { address } = callee;
        if (!isCandidate(callee) || isPointedAt(address)) return;
        const entry = arrivals.get(callee) ?? { from: new Set(), unlikeTailCall: false };
        // A cold part that is still a routine runs back through its parent's code, and so reaches itself.
        const isOwnCode = code.rangeAt(block.last) === code.rangeAt(routine.address);
        if (!isOwnCode || block.fallsInto === address) return;
        entry.from.add(routine);
        entry.unlikeTailCall ||=
          block.conditional || block.isIndirect || (!block.balanced && !code.rangeAt(block.last));
        arrivals.set(callee, entry);
      });
    }
  }
  return arrivals;
}

import { COVERED } from '../code/code-map.js';
import type { Routine } from '../code/routine.js';
import type { Explorer } from '../explore/explorer.js';
import { reconcile } from '../explore/settle.js';

/**
 * Compilers put other instructions before a prologue. A function that is known by its prologue alone, and that
 * another runs straight into, is the rest of that other.
 */
export function joinLateStarts(explorer: Explorer): void {
  const { code, routines } = explorer;
  const isDoubtful = ({ address, reasons }: Routine) =>
    reasons.every((reason) => reason === 'pattern') && code.has(address - 1, COVERED);
  const ends = Float64Array.from([...routines.values()].filter(isDoubtful), ({ address }) => address - 1).sort();
  const [starts, rests] = [new Set<Routine>(), new Set<Routine>()];
  for (const routine of routines.values()) {
    if (!routine.mayHold(ends)) continue;
    for (const { exit, fallsInto, end } of routine.blocks.values()) {
      const rest = exit !== 'call' && fallsInto === end ? routines.get(end) : undefined;
      if (!rest || !isDoubtful(rest)) continue;
      starts.add(routine);
      rests.add(rest);
    }
  }
  for (const rest of rests) explorer.remove(rest);
  const kept = [...starts].filter((routine) => !rests.has(routine));
  if (rests.size > 0) reconcile(explorer, kept, [...rests]);
}

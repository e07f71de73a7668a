import type { Rva } from '../../base/address.js';
import type { Case } from '../../dataflow/dispatch.js';
import type { CodeMap } from '../code/code-map.js';
import type { Resolution } from '../code/routine.js';

/** The values that lead to each target. None if two paths into the jump number one entry of its table differently. */
export function valuesByTarget(code: CodeMap, cases: readonly Case[]): Resolution['cases'] {
  const byEntry = new Map<Rva, number>();
  const byValue = new Map<number, Rva>();
  for (const { target, value, reads } of cases) {
    if (value === undefined) continue;
    // Without a table, each value jumps to a place of its own.
    const entry = reads[0]?.address ?? target;
    if ((byEntry.get(entry) ?? value) !== value || (byValue.get(value) ?? target) !== target) return undefined;
    byEntry.set(entry, value);
    byValue.set(value, target);
  }
  const values = new Map<Rva, number[]>();
  for (const [value, target] of [...byValue].sort(([a], [b]) => a - b)) {
    const { address } = code.codeAt(target);
    if (!values.get(address)?.push(value)) values.set(address, [value]);
  }
  return values;
}

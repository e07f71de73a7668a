import { expect } from 'vitest';
import { openLifter } from '../../src/api/runs/lifter.js';
import { resolveRun } from '../../src/api/runs/resolve.js';
import { violations } from '../../src/ir/invariants.js';
import type { Lifter } from '../../src/ir/lifter.js';
import { temporaryStore } from '../support/temporary.js';

/** The lifter of a binary, for the running test, which fails if any pass breaks an invariant. */
export async function checkedLifter(path: string): Promise<Lifter> {
  const session = { store: temporaryStore(), log: () => {}, onProgress: () => {} };
  const lifter = await openLifter(session, await resolveRun(session, path));
  lifter.afterPass = ({ address, blocks }, pass) => {
    const found = violations(blocks);
    if (found.length > 0) expect.fail(`after "${pass}" in 0x${address.toString(16)}: ${found.join('; ')}`);
  };
  return lifter;
}

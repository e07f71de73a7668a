import { mix, mixWide } from '../../base/hash.js';
import type { Blocks, ProgramFunction } from '../../partition/program.js';

export type BlockSet = Pick<Blocks, 'hash' | 'instructionCount'>;

/** Shorter functions resemble too many others, so only their exact copies are found. */
export const FEWEST_INSTRUCTIONS = 12;

const STORED_SAMPLES = 3;
/** A search asks for more blocks than are stored, so an edit that pushes one out of the first few hides nothing. */
const PROBED_SAMPLES = 24;

type Signed = Pick<ProgramFunction, 'hash' | 'instructionCount' | 'blocks'>;

/** The hashes that a function is filed under. Stored signatures depend on this, so it must not change. */
export function signature(owner: Signed, blocks: BlockSet): number[] {
  return sample(owner, blocks, STORED_SAMPLES);
}

/** The hashes that functions like this one may be filed under. */
export function probes(owner: Signed, blocks: BlockSet): number[] {
  return sample(owner, blocks, PROBED_SAMPLES);
}

/**
 * A weighted bottom-k sketch. A block's rank depends on that block alone, so functions that share most blocks
 * mostly pick the same ones. Long blocks are favoured, since short ones occur everywhere.
 */
function sample(owner: Signed, { hash, instructionCount }: BlockSet, count: number): number[] {
  // Signed numbers take four bytes in SQLite, and unsigned ones up to six.
  if (owner.instructionCount < FEWEST_INSTRUCTIONS) return [mixWide(0, owner.hash) | 0];
  const best: { hash: number; rank: number }[] = [];
  for (const block of owner.blocks) {
    const own = hash[block]! | 0;
    const rank = mix(0, own) / instructionCount[block]! ** 3;
    if (best.length === count && rank >= best[count - 1]!.rank) continue;
    if (best.some((other) => other.hash === own)) continue;
    const place = best.findIndex((other) => other.rank > rank);
    best.splice(place < 0 ? best.length : place, 0, { hash: own, rank });
    if (best.length > count) best.pop();
  }
  return best.map((chosen) => chosen.hash);
}

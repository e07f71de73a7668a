import type { BlockSet } from './signature.js';

/** The share of two functions' instructions that lie in blocks which both have: a weighted Dice coefficient. */
export function overlap(a: BlockSet, b: BlockSet): number {
  const unpaired = new Map<number, number>();
  for (const hash of a.hash) unpaired.set(hash, (unpaired.get(hash) ?? 0) + 1);
  let shared = 0;
  for (const [block, hash] of b.hash.entries()) {
    const left = unpaired.get(hash);
    if (!left) continue;
    unpaired.set(hash, left - 1);
    shared += b.instructionCount[block]!;
  }
  return (2 * shared) / (instructionsIn(a) + instructionsIn(b));
}

/** The fewest and the most instructions that a function can have and still overlap this much with one of `size`. */
export function sizesWithin(size: number, threshold: number): [number, number] {
  const ratio = threshold / (2 - threshold);
  return [Math.floor(size * ratio), Math.ceil(size / ratio)];
}

function instructionsIn({ instructionCount }: BlockSet): number {
  return instructionCount.reduce((sum, count) => sum + count, 0);
}

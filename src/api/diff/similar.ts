import { unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { overlap, sizesWithin } from '../../diff/similar/overlap.js';
import { FEWEST_INSTRUCTIONS, probes } from '../../diff/similar/signature.js';
import { candidatesQuery, readBlockSet } from '../../store/graph/signatures.js';
import { findFunction } from '../runs/find-function.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';

const DEFAULT_THRESHOLD = 0.5;

export interface SimilarOptions {
  /** The least similarity to report, above 0 and up to 1. By default 0.5. */
  readonly threshold?: number;
}

export interface SimilarFunction {
  readonly run: string;
  readonly address: bigint;
  readonly name: string;
  readonly instructions: number;
  /** The share of both functions' instructions that lie in blocks which both have. */
  readonly similarity: number;
  /** The same instructions and flow. What they call or refer to may still differ. */
  readonly exact: boolean;
}

export async function similar(
  session: Session,
  runName: string,
  target: string | bigint,
  { threshold = DEFAULT_THRESHOLD }: SimilarOptions = {},
): Promise<SimilarFunction[]> {
  if (!(threshold > 0 && threshold <= 1))
    throw new BingraphError('the threshold must be above 0 and up to 1, such as 0.8');
  const { store, log } = session;
  const run = await resolveRun(session, runName);
  return store.read(() => {
    const wanted = findFunction(store, run, target);
    const { name, hash, instruction_count: size } = wanted;
    if (wanted.kind === 'import') {
      throw new BingraphError(`${name} is an import, so its code is not in ${run.name}; give the run of its library`);
    }
    if (size < FEWEST_INSTRUCTIONS) {
      const message = `${name} has fewer than ${FEWEST_INSTRUCTIONS} instructions, so only exact copies are found`;
      log({ facility: 'diff', level: 'warn', message });
    }
    const blocks = readBlockSet(store, wanted);
    const hashes = probes({ hash, instructionCount: size, blocks: Uint32Array.from(blocks.hash.keys()) }, blocks);
    const scores = new Map([[hash, 1]]);
    const found = store.all(candidatesQuery(hashes, sizesWithin(size, threshold))).flatMap((other) => {
      if (other.run_id === run.id && other.address === wanted.address) return [];
      const similarity = scores.get(other.hash) ?? overlap(blocks, readBlockSet(store, other));
      scores.set(other.hash, similarity);
      if (similarity < threshold) return [];
      const place = { run: other.run, address: unsignedAddress(other.address), name: other.name };
      return { ...place, instructions: other.instruction_count, similarity, exact: other.hash === hash };
    });
    return found.sort(bestFirst);
  });
}

function bestFirst(a: SimilarFunction, b: SimilarFunction): number {
  const byPlace = () => a.run.localeCompare(b.run, 'en') || Number(a.address - b.address);
  return Number(b.exact) - Number(a.exact) || b.similarity - a.similarity || byPlace();
}

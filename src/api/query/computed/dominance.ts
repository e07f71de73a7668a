import type { Rva } from '../../../base/address.js';
import { Recent } from '../../../base/recent.js';
import { structureOf } from '../../../ir/graph/dominators.js';
import { loopDepths, loopsOf } from '../../../ir/graph/loops.js';
import type { Body } from '../../../ir/source.js';
import type { RunProviders } from '../../../query/computed/provider.js';
import type { LiftedRun } from './lifted-run.js';

const FUNCTIONS_KEPT = 256;

/** A block's place in one function. */
interface Standing {
  readonly dominator: Rva | undefined;
  readonly dominated: Rva[];
  readonly loopDepth: number;
}

/** `DOMINATES` and `Block.loop_depth`, from the stored flows. A block that functions share has a place in each. */
export function dominanceProviders(lifted: LiftedRun): RunProviders {
  const { id: run, base } = lifted.run;
  const functions = new Recent<Rva, Map<Rva, Standing>>(FUNCTIONS_KEPT);
  const standings = (address: number) =>
    lifted.find('functionsOfBlock', address - base).flatMap((entry) => {
      const blocks = functions.get(entry, () => standingsIn(lifted.lifter.source.bodyOf(entry), entry));
      return blocks.get(address - base) ?? [];
    });
  const distinct = (blocks: readonly Rva[]) => [...new Set(blocks)].map((block) => base + block);
  return {
    Block: { property: (_, key) => BigInt(Math.max(0, ...standings(key[1]!).map(({ loopDepth }) => loopDepth))) },
    'Block-DOMINATES-Block': {
      from: (upper) => distinct(standings(upper).flatMap((at) => at.dominated)).map((lower) => [run, upper, lower]),
      to: (lower) => distinct(standings(lower).flatMap((at) => at.dominator ?? [])).map((upper) => [run, upper, lower]),
    },
  };
}

function standingsIn({ blocks, flows }: Body, entry: Rva): Map<Rva, Standing> {
  const indexes = new Map(blocks.map(({ address }, index) => [address, index]));
  const root = indexes.get(entry);
  if (root === undefined) return new Map();
  const successors = blocks.map((): number[] => []);
  for (const { source, target } of flows)
    if (indexes.has(target)) successors[indexes.get(source)!]!.push(indexes.get(target)!);
  const structure = structureOf(successors, root);
  const depths = loopDepths(loopsOf(structure), blocks.length);
  const standings = new Map<Rva, Standing>();
  for (const [index, { address }] of blocks.entries())
    standings.set(address, {
      dominator: blocks[structure.dominator[index]!]?.address,
      dominated: [],
      loopDepth: depths[index]!,
    });
  for (const [address, { dominator }] of standings)
    if (dominator !== undefined) standings.get(dominator)!.dominated.push(address);
  return standings;
}

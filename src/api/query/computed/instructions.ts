import type { RunProviders } from '../../../query/computed/provider.js';
import type { Lookups } from '../../../store/graph/lookups.js';
import type { StoredRun } from '../../../store/runs/runs.js';
import { openInstructions } from '../../inspect/instructions.js';
import type { Session } from '../../session.js';

/** `Instruction`, its blocks, and `FOLLOWED_BY`. */
export async function instructionProviders(session: Session, run: StoredRun, lookups: Lookups): Promise<RunProviders> {
  const instructions = await openInstructions(session, run);
  const { id } = run;
  /** Within each block that holds it the next or the one before, and past the block's end what `beyond` gives. */
  const neighbours = (address: number, step: 1 | -1, beyond: (block: number) => number[]) => {
    const found = instructions.blocksOf(address).flatMap((block) => {
      const addresses = instructions.inBlock(block);
      return addresses[addresses.indexOf(address) + step] ?? beyond(block);
    });
    return [...new Set(found)];
  };
  const lastBefore = (block: number) =>
    lookups.find('predecessors', run, block).flatMap((source) => instructions.inBlock(source).at(-1) ?? []);
  return {
    Instruction: {
      nodes: ({ low, high, wanted }) => instructions.between(low, high, wanted.get('mnemonic')),
      property: (name, key) => instructions.property(key[1]!, name),
    },
    'Block-CONTAINS-Instruction': {
      from: (block) => instructions.inBlock(block).map((address) => [id, block, address]),
      to: (address) => instructions.blocksOf(address).map((block) => [id, block, address]),
    },
    'Instruction-FOLLOWED_BY-Instruction': {
      from: (address) =>
        neighbours(address, 1, (block) => lookups.find('successors', run, block)).map((next) => [id, address, next]),
      to: (address) => neighbours(address, -1, lastBefore).map((before) => [id, before, address]),
    },
  };
}

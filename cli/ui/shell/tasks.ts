import { formatAddress } from '../../../src/index.js';
import { task } from '../backend/task.js';
import type { Place } from './view.js';

export const placeOf = task(
  'place',
  'code',
  async (database, run: string, target: string | bigint, within: bigint | undefined): Promise<Place> => {
    const { address, function: entered, blocks } = await database.describeAddress(run, target);
    const owners = blocks.map((block) => block.function);
    const owner = owners.find((each) => each.address === within) ?? entered ?? owners[0];
    return owner ? { kind: 'code', run, function: owner.address, address } : { kind: 'bytes', run, address };
  },
);

export const usesOf = task('uses', 'code', async (database, run: string, address: bigint) => {
  const { function: entered, data, uses, pointers } = await database.describeAddress(run, address);
  return {
    name: entered?.name ?? data[0]?.name ?? formatAddress(address),
    uses: [
      ...uses.map(({ site, kind, function: user }) => ({ site, kind, user })),
      ...pointers.map(({ site, data: user }) => ({ site, kind: 'pointer', user })),
    ],
  };
});

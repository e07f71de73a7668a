import { expect, test } from 'vitest';
import { seededRandom } from '../robustness/mutate.js';
import { dataFixture, differences, indexOf, load } from './in-memory.js';

const SEED = Number(process.env.DIFF_SEED ?? 1);

const cases = ['x64', 'fixed', 'x86', 'aarch64', 'thumb'].flatMap((arch) =>
  [true, false].map((stripped) => ({ arch, stripped })),
);

test.each(cases)('a change to any byte of used data is reported: $arch, stripped $stripped', async (options) => {
  const bytes = dataFixture(`tables-${options.arch}`);
  const { symbols, memory } = load(bytes);
  const before = await indexOf(bytes, options);
  expect(differences(before, await indexOf(bytes, options))).toEqual({ functions: [], data: [] });
  const random = seededRandom(SEED);
  const items = symbols.filter(({ name }) => name.startsWith('used_'));
  expect(items).toHaveLength(11);
  const missed: string[] = [];
  for (const { name, address, size } of items) {
    const segment = memory.segmentAt(address)!;
    for (let offset = 0; offset < size; offset++) {
      const at = segment.fileOffset! + address + offset - segment.address;
      // Zeros and letters are what change a guess at an item's kind.
      const values = [0, 0x61 + random(26), random(256)].filter((value) => value !== bytes[at]);
      const edited = Buffer.from(bytes);
      edited[at] = values[random(values.length)]!;
      const { functions, data } = differences(before, await indexOf(edited, options));
      if (functions.length + data.length === 0) missed.push(`${name}+${offset} = ${edited[at]}`);
    }
  }
  expect(missed).toEqual([]);
});

test('a change to any byte of a pointer in a table is reported', async () => {
  const bytes = dataFixture('tables-fixed');
  const { symbols, memory } = load(bytes);
  const before = await indexOf(bytes);
  const random = seededRandom(SEED);
  const missed: string[] = [];
  for (const { name, address, size } of symbols.filter(({ name }) => name === 'inner' || name === 'outer')) {
    const segment = memory.segmentAt(address)!;
    for (let offset = 0; offset < size; offset++) {
      const edited = Buffer.from(bytes);
      edited[segment.fileOffset! + address + offset - segment.address]! ^= 1 << random(8);
      const { functions, data } = differences(before, await indexOf(edited));
      missed.push(...(functions.length + data.length === 0 ? [`${name}+${offset}`] : []));
    }
  }
  expect(missed).toEqual([]);
});

test.each([
  ['used_ports', 16, 'allowed'],
  ['used_key', 14, 'mix'],
  ['used_days', 38, 'day'],
  ['used_steps', 16, 'step'],
])('an edit to %s+%i changes %s', async (item, offset, user) => {
  const bytes = dataFixture('tables-x64');
  const { symbols, memory } = load(bytes);
  const addressOf = (name: string) => symbols.find((symbol) => symbol.name === name)!.address;
  const segment = memory.segmentAt(addressOf(item))!;
  const edited = Buffer.from(bytes);
  edited[segment.fileOffset! + addressOf(item) + offset - segment.address]! ^= 1;
  expect(differences(await indexOf(bytes), await indexOf(edited))).toEqual({
    functions: [addressOf(user)],
    data: [addressOf(item) + offset],
  });
});

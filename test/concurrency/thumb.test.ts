import { expect, test } from 'vitest';
import { analyseFixture } from './cases.js';

test('a thread goes on into the cases of a switch through a helper', async () => {
  const { conflicts, locations } = await analyseFixture('arm/race.elf');
  expect(conflicts.map(({ location }) => locations[location]!.name)).toEqual(['shared']);
});

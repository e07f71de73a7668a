import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixturePath } from '../support/fixture-path.js';
import { load } from './fixture.js';

test('code at address 0 has its own source lines, not those of discarded code', () => {
  const image = load(readFileSync(fixturePath('linkers/zero.elf')));
  expect([image.base, image.addressOf('reset')]).toEqual([0n, 0]);
  const lines = [0, 4, image.addressOf('later')].map((address) => image.sourceAt?.(address)?.line);
  expect(lines).toEqual([5, 5, 6]);
});

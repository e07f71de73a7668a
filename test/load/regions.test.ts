import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixturePath } from '../support/fixture-path.js';
import { load } from './fixture.js';

test("code in gcc 2's nested regions leads to the handler of the innermost", () => {
  const image = load(readFileSync(fixturePath('linkers/regions.elf')));
  const handlers = image.unwind.flatMap((range) => range.handlers);
  expect(handlers.map(({ start, end, landingPad }) => [start, end, landingPad].map(image.nameAt).join(' '))).toEqual([
    '_start inner outer_pad',
    'inner after inner_pad',
    'after done outer_pad',
  ]);
});

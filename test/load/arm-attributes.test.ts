import { expect, test } from 'vitest';
import { load } from './fixture.js';

test.each([
  ['library-arm', undefined],
  ['module-arm', undefined],
  ['fields-arm-linked', 'soft-float'],
  ['fields-arm', 'soft-float'],
  ['library-aarch64', undefined],
])('the header or the build attributes of %s give the convention %s', (name, abi) => {
  const image = load(name);
  expect([image.abi, image.warnings.filter((warning) => warning.includes('floats'))]).toEqual([abi, []]);
});

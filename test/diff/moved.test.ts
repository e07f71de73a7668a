import { describe, expect, test } from 'vitest';
import { dataFixture, differences, indexOf, load } from './in-memory.js';

const MODELS = ['local-exec', 'initial-exec', 'dynamic'].flatMap((model) =>
  ['x64', 'x86', 'aarch64', 'thumb'].map((arch) => `${model}-${arch}`),
);

async function compare(name: string, version: string, stripped: boolean) {
  const [old, fresh] = [dataFixture(`${name}-old`), dataFixture(`${name}-${version}`)];
  const before = await indexOf(old, { stripped });
  const { functions, data } = differences(before, await indexOf(fresh, { stripped }));
  const { symbols } = load(old);
  return {
    functions: functions.map((address) => symbols.find((symbol) => symbol.address === address)?.name).sort(),
    values: data.map((address) => before.places.byteAt(address)),
  };
}

describe.each([...MODELS, 'descriptor-x64', 'windows-x86_64', 'windows-i686', 'windows-aarch64', 'apple-x64'])(
  'thread-local variables in %s',
  (name) => {
    test.each([true, false])('that only moved change nothing, stripped %s', async (stripped) => {
      expect(await compare(name, 'moved', stripped)).toEqual({ functions: [], values: [] });
    });

    test.each([true, false])('show another variable and another first value, stripped %s', async (stripped) => {
      expect(await compare(name, 'edited', stripped)).toEqual({ functions: ['edited'], values: [5] });
    });
  },
);

describe("addresses relative to a Windows image's base", () => {
  test('that only moved change nothing', async () => {
    expect(await compare('microsoft', 'moved', true)).toEqual({ functions: [], values: [] });
  });

  test('lead to the type that is thrown', async () => {
    // The name of `int` is `.H`.
    expect(await compare('microsoft', 'edited', true)).toEqual({ functions: [], values: ['H'.charCodeAt(0)] });
  });
});

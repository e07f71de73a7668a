import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fixturePath } from '../support/fixture-path.js';
import { indexOf } from './in-memory.js';

test.each([
  ['elf', 16],
  ['x86_64-pe', 8],
  ['i686-pe', 4],
])("a vtable's header in %s has %i bytes, and no more of its neighbour", async (build, size) => {
  const { places, spans } = await indexOf(readFileSync(fixturePath(`facts/bin/classes-${build}.bin`)));
  const data = places.view.image.sections.filter(({ role }) => role === 'data');
  const addresses = data.flatMap((section) => Array.from({ length: section.size }, (_, at) => section.address + at));
  const methods = addresses.find((address) => places.itemAt(address)?.name === 'vtable for shop::Echo')!;
  expect(spans.headerSize(methods)).toBe(size);
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ProcessImage } from '../../src/link/process-image.js';
import { Sysroot } from '../../src/link/sysroot.js';
import { load as loadBytes } from '../load/fixture.js';
import { fixturePath } from '../support/fixture-path.js';

const load = (path: string) => loadBytes(readFileSync(path));

test.each([
  ['V1', 'parse_old'],
  ['V2', 'parse_old'],
  ['V3', 'parse_new'],
])('an import of version %s leads to %s', (version, definition) => {
  const path = fixturePath(`linkers/uses-${version}.elf`);
  const search = { sysroot: new Sysroot(fixturePath('linkers')), libraryPath: ['/'], preload: [], load, log: () => {} };
  const linked = new ProcessImage(path, load(path), search);
  const { address } = linked.definition(linked.modules[0]!, 'parse')!;
  expect(address).toBe(load(fixturePath('linkers/versions.elf')).addressOf(definition));
});

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { withPatchSites } from '../../src/load/elf/patch-sites.js';
import { loadImage } from '../../src/load/load.js';
import { fixturePath } from '../support/fixture-path.js';

const image = loadImage(readFileSync(fixturePath('thunks/module.bin')), {}, () => {});

it('does not take the padding before a function for another, nor a list of sites for pointers', () => {
  expect(image.symbols.filter(({ name }) => name.endsWith('warns')).map(({ name }) => name)).toEqual(['warns']);
  expect([...image.pointers.values()]).not.toContain(image.symbols.find(({ name }) => name === 'bugs')!.address);
});

it('warns of a table whose entries fit no known layout', () => {
  const sections = image.sections.map((section) =>
    section.name === '__bug_table' ? { ...section, size: 20 } : section,
  );
  const warnings: string[] = [];
  const { patchSites } = withPatchSites({ ...image, sections }, 8, (message) => warnings.push(message));
  expect(warnings).toEqual([expect.stringContaining('left out __bug_table')]);
  expect(patchSites!.map(({ kind }) => kind)).not.toContain('warning');
});

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadIsa } from '../../../src/isa/load-isa.js';
import { loadImage } from '../../../src/load/load.js';
import { partition } from '../../../src/partition/partition.js';
import { withoutSectionHeaders } from '../../load/fixture.js';
import { Analysis } from '../../support/analysis.js';
import { fixturePath } from '../../support/fixture-path.js';

async function analyse(bytes: Buffer): Promise<Analysis> {
  const image = loadImage(bytes, {}, () => {});
  return new Analysis(image, partition(image, await loadIsa(image.arch, image.platform), { log: () => {} }));
}

describe.each(['x86-64', 'ibt', 'x86', 'aarch64', 'arm', 'arm-lld'])('the PLT on %s', async (build) => {
  const bytes = readFileSync(fixturePath(`linkers/plt-${build}.elf`));
  const [whole, bare] = [await analyse(bytes), await analyse(withoutSectionHeaders(Buffer.from(bytes)))];
  const inStubs = ({ program, image }: Analysis) =>
    program.functions
      .filter((f) =>
        image.sections.some((s) => s.role === 'stubs' && f.address >= s.address && f.address < s.address + s.size),
      )
      .map(({ name, address }) => ({ name, address }));

  it('holds its header and one function for each slot', () => {
    const names = inStubs(whole).map(({ name }) => name.replace(/^sub_.*/, 'header'));
    expect(names.sort()).toEqual(['header', 'inside@plt', 'outside']);
  });

  it('is found without section headers', () => {
    expect(inStubs(bare)).toEqual(inStubs(whole));
    expect(bare.calls('caller')).toEqual(expect.arrayContaining(['call inside', 'call outside']));
  });
});

it('names Objective-C stubs by their messages, and makes no functions of the traps between them', async () => {
  const { program } = await analyse(readFileSync(fixturePath('linkers/selectors.macho')));
  const names = program.functions.filter(({ kind }) => kind !== 'import').map(({ name }) => name);
  expect(names).toEqual(['main', 'objc_msgSend$start', 'objc_msgSend$stopAfter:']);
});

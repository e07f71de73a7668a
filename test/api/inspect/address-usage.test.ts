import { expect, test } from 'vitest';
import { formatAddress, type RangeRelation } from '../../../src/index.js';
import { formatUsageMap } from '../../../src/internal.js';
import { writeRun } from '../../../src/store/runs/write.js';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';
import { sampleRun } from '../../support/sample-run.js';
import { temporaryStore } from '../../support/temporary.js';

const HIGH = 0xffffffff81000000n;

function sample() {
  const { database } = temporaryDatabase();
  writeRun(temporaryStore(database.path), sampleRun('sample', 'bytes', HIGH));
  return database;
}

test('every form of an address leads to the same byte', async () => {
  const { database } = temporaryDatabase();
  const { name } = await database.analyze(fixturePath('link/libdeep.elf'), { base: HIGH });
  const location = await database.locate(name, 'deep+1');
  const { address, rva, fileOffset, section } = location;
  // The linker puts code a page further on in memory than in the file.
  expect([address, fileOffset, section]).toEqual([HIGH + BigInt(rva), rva - 0x1000, { name: '.text', offset: 1 }]);
  for (const form of [address, `rva:${formatAddress(rva)}`, `file:${fileOffset}`, '.text+0x1']) {
    expect(await database.locate(name, form)).toEqual(location);
  }
  expect(await database.locate(name, 'file:0x4')).toEqual({ address: HIGH + 4n, rva: 4, section: null, fileOffset: 4 });
  await expect(database.locate(name, 'file:0x100000')).rejects.toThrow('is past its end');
  await expect(database.locate(name, '.text+0x1000')).rejects.toThrow("past the section's end");
  await expect(database.locate(name, '.txt+0x1')).rejects.toThrow('did you mean ".text"?');
  await expect(database.locate(name, 'rva:1a')).rejects.toThrow('is not an offset');
});

test.each<[RangeRelation, number, number, string[]]>([
  ['overlaps', 0x2004, 1, ['.data', 'str_2000']],
  ['spans', 0x2000, 0x10, ['.data', 'str_2000']],
  ['spans', 0x2000, 0x11, ['.data']],
  ['inside', 0x2000, 0x10, ['str_2000']],
  ['inside', 0x2001, 0xf, []],
  ['overlaps', 0, 0x1000, []],
])('%s %d, %d bytes: %j', async (relation, rva, size, names) => {
  const items = await sample().findInRange('sample', { address: HIGH + BigInt(rva), size }, relation);
  expect(items.map(({ name }) => name)).toEqual(names);
});

test('the map, the unused ranges and the summary agree', async () => {
  const database = sample();
  const map = await database.usageMap('sample', 8);
  const unused = await database.unusedRanges('sample');
  expect(map.total).toEqual((await database.summarize('sample')).bytes);
  expect(unused.reduce((sum, { size }) => sum + size, 0)).toBe(map.total.unused);
  const cut = { address: unused[0]!.address + 1n, size: 1 };
  expect(await database.unusedRanges('sample', cut)).toEqual([cut]);
  expect([...formatUsageMap(map, 'table')].slice(0, 3)).toMatchInlineSnapshot(`
    [
      "section                  address  code  data  padding  unused",
      ".text         0xffffffff81001000    24     0        8       0  ██████··",
      ".data         0xffffffff81002000     0    24        0       0  ▒▒▒▒▒▒▒▒",
    ]
  `);
});

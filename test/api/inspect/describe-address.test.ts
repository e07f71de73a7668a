import { expect, test } from 'vitest';
import { describeAddress } from '../../../src/api/inspect/describe-address.js';
import { formatAddressDescription } from '../../../src/report/inspect/address-description.js';
import { writeRun } from '../../../src/store/runs/write.js';
import { SAMPLE_PROGRAM, sampleRun } from '../../support/sample-run.js';
import { temporaryStore } from '../../support/temporary.js';

/** Describes an address in the sample run, whose three functions may be given other names. */
function describe(target: string | bigint, base = 0n, names: readonly string[] = []) {
  const store = temporaryStore();
  const functions = SAMPLE_PROGRAM.functions.map((entry, index) => ({ ...entry, name: names[index] ?? entry.name }));
  const run = sampleRun('sample', 'bytes', base);
  // An address in no section is looked up in the binary, which the sample does not have.
  const slots = {
    name: '.got',
    address: 0x2018,
    size: 8,
    permissions: 'rw-',
    fileOffset: null,
    role: 'slots',
  } as const;
  const image = { ...run.image, sections: [...run.image.sections, slots] };
  writeRun(store, { ...run, image, program: { ...SAMPLE_PROGRAM, functions } });
  return describeAddress({ store, log: () => {}, onProgress: () => {} }, 'sample', target);
}

test.each([
  ['0x100a', ['main', 'sub_1009'], []],
  ['0x1010', ['main', 'sub_1009'], []],
  ['main', ['main'], ['address']],
  ['sub_1009', ['main', 'sub_1009'], ['call', 'call']],
  ['exit', [], ['tail', 'indirect']],
  ['_ZL7counter', [], ['address', 'read']],
  ['0x101f', [], []],
])('%s lies in %j and is used by %j', async (target, owners, kinds) => {
  const { blocks, uses } = await describe(target);
  expect(blocks.map((block) => block.function.name)).toEqual(owners);
  expect(uses.map((use) => use.kind).sort()).toEqual(kinds.sort());
});

test('a high address prints whole, and a string stays text', async () => {
  const description = await describe(0xffffffff81002004n, 0xffffffff81000000n);
  expect([...formatAddressDescription(description, 'table')].slice(0, 7)).toEqual([
    '0xffffffff81002004 in sample',
    '  rva          0x2004',
    '  file offset  none',
    '  section      .data+0x4, rw-',
    '  usage        data, 0xffffffff81002000..0xffffffff81002010',
    `  string       str_2000+0x4, 0xffffffff81002000..0xffffffff81002010, "'); --\\x00\\"\\x1b[2J é"`,
    '  uses         2',
  ]);
});

test.each([
  ['a::f', ['a::f(int)', 'a::fg(int)'], 0x1000n],
  ['main', ['renamed'], 0x1000n],
  ['exit', ['main', 'exit'], 0x1009n],
])('%s among %j is at %s', async (target, names, address) => {
  expect((await describe(target, 0n, names)).address).toBe(address);
});

test.each<[string | bigint, string[], string]>([
  ['0x1020', [], 'nothing is mapped at 0x1020'],
  ['0xfff', [], 'nothing is mapped at 0xfff'],
  [2n ** 64n + 0x1000n, [], 'is not a 64-bit address'],
  ['mian', [], 'did you mean "main"?'],
  ['close', ['Session::close(int)'], 'did you mean "Session::close(int)"?'],
  ['f', ['f(int)', 'f(char)'], '\n  0x1000  f(int)\n  0x1009  f(char)'],
])('%s among %j is refused', async (target, names, message) => {
  await expect(describe(target, 0n, names)).rejects.toThrow(message);
});

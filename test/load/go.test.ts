import { expect, test } from 'vitest';
import { withGoFunctions } from '../../src/load/go/go.js';
import { Memory } from '../../src/load/memory.js';
import { countSurvivors } from './damage.js';
import { load } from './fixture.js';

const [BASE, TEXT, TABLE, MODULE] = [0x400000, 0x1000, 0x2000, 0x3000];
const [FUNCTIONS, RECORD, UNITS, NAME, FILE, VALUES] = [0x80, 0x100, 0x180, 0x1a0, 0x1c0, 0x1e0];

/** The table of one function, `main.run`: 16 bytes at line 7 and 8 at line 5, then 8 of padding. */
function pclntab(version: number): Buffer {
  const table = Buffer.alloc(0x200);
  const put = (at: number, size: number, values: number[]) => {
    for (const [index, value] of values.entries()) table.writeUInt32LE(value, at + index * size);
  };
  table.set([{ 2: 0xfb, 16: 0xfa, 18: 0xf0 }[version] ?? 0xf1, 0xff, 0xff, 0xff, 0, 0, 1, 8]);
  const text = BASE + TEXT;
  if (version === 2) put(8, 8, [1, text, RECORD, text + 32, UNITS]);
  else put(8, 8, [1, 1, ...(version === 16 ? [] : [version === 26 ? 0 : text]), 0, UNITS, 0, 0, FUNCTIONS]);
  if (version === 16) put(FUNCTIONS, 8, [text, RECORD - FUNCTIONS, text + 32]);
  else put(FUNCTIONS, 4, [0, RECORD - FUNCTIONS, 32]);
  put(RECORD + (version < 18 ? 8 : 4), 4, [NAME, 0, 0, VALUES, VALUES + 3, VALUES + 6]);
  put(UNITS, 4, [2, FILE]);
  table.write('main.run', NAME);
  table.write('/src/main.go', FILE);
  table.set([2, 24, 0, 4, 24, 0, 16, 16, 3, 8, 0], VALUES);
  return table;
}

const host = load('program');

function program(table: Buffer, pointsAtTable = true) {
  const module = Buffer.alloc(0x100);
  module.writeUInt32LE(pointsAtTable ? BASE + TABLE : 0);
  module.writeUInt32LE(BASE + TEXT, 22 * 8);
  const segments = (
    [
      [TEXT, Buffer.alloc(32)],
      [TABLE, table],
      [MODULE, module],
    ] as const
  ).map(([address, bytes]) => {
    const access = { readable: true, writable: address === MODULE, executable: address === TEXT };
    return { address, bytes, size: bytes.length, fileOffset: null, ...access };
  });
  const image = { ...host, base: BigInt(BASE), memory: new Memory(segments), sections: [], symbols: [], unwind: [] };
  return withGoFunctions(image, () => {});
}

test.each([2, 16, 18, 20, 26])(
  'the table of Go 1.%i is found by content, and gives names, extents and lines',
  (version) => {
    const { symbols, unwind, sourceAt } = program(pclntab(version));
    expect(symbols).toMatchObject([{ name: 'main.run', address: TEXT, size: 24 }]);
    expect(unwind).toMatchObject([{ start: TEXT, end: TEXT + 24 }]);
    const file = '/src/main.go';
    expect([15, 16, 24].map((offset) => sourceAt!(TEXT + offset))).toEqual([
      { file, line: 7 },
      { file, line: 5 },
      undefined,
    ]);
  },
);

test.each([
  [2, 'go-stack'],
  [16, 'go-stack'],
  [18, 'go'],
  [26, 'go'],
])('Go 1.%i has the convention %s', (version, abi) => {
  expect(program(pclntab(version))).toMatchObject({ abi, goCode: { start: TEXT, end: TEXT + 32 } });
});

test('file 0 of Go 1.2 is no file', () => {
  const table = pclntab(2);
  table[VALUES + 3] = 2;
  expect(program(table).sourceAt!(TEXT)).toBeUndefined();
});

test('the table of an embedded program is not taken', () => {
  expect(program(pclntab(20), false).symbols).toEqual([]);
});

test.each([2, 20])('a damaged table of Go 1.%i never costs the image', (version) => {
  expect(countSurvivors(pclntab(version), (table) => program(table).sourceAt?.(TEXT))).toBeGreaterThanOrEqual(200);
});

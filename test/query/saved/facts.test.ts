import { expect, test } from 'vitest';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';

async function ask(query: string, binary: string, columns: number[], textParameters = {}) {
  const rows = await temporaryDatabase().rows(query, {
    runs: [fixturePath(`facts/bin/${binary}.bin`)],
    textParameters,
  });
  return rows.map((row) => columns.map((column) => String(row[column])).join(' '));
}

test('address-taken lists the tables that hold a function', async () => {
  expect(await ask('address-taken', 'library', [0, 2])).toEqual([
    'live live_table',
    'dead dead_table',
    'shared shared_table',
  ]);
});

test('a function is reached through a table that live code uses or that is exported, and not through a dead one', async () => {
  expect(await ask('unreachable', 'library', [0])).toEqual(['dead', 'unused']);
});

test.each<[string, Record<string, string>, string[]]>([
  ['callees', { name: 'open_file64' }, ['strcpy']],
  ['callers', { name: 'open_file64' }, ['main']],
  ['reaching', { name: 'open_file64' }, ['main']],
  ['reachable', { from: 'open_file64' }, ['strcpy']],
  ['call-graph', { name: 'open_file64' }, ['open_file']],
  ['call-path', { to: 'open_file64' }, ['1']],
  ['variable-users', { name: 'verbosity' }, ['dead', 'live', 'shared']],
])('%s takes an alias', async (query, parameters, expected) => {
  expect(await ask(query, 'static-symbols', [0], parameters)).toEqual(expected);
});

test.each(['library', 'static'])(
  'crypto-constants sees a table and both halves of an immediate in %s',
  async (binary) => {
    expect(await ask('crypto-constants', binary, [2, 4])).toEqual(['0x67452301 1', '0xefcdab89 1', '0x428a2f98 1']);
  },
);

test('dangerous-imports finds what is linked in, and says so if names are missing', async () => {
  expect(await ask('dangerous-imports', 'static-symbols', [0, 3])).toEqual(['strcpy main,open_file']);
  expect(await ask('dangerous-imports', 'static', [0])).toEqual([
    'unknown: static.bin is linked statically, and 9 of its 9 functions have no name',
  ]);
  expect(await ask('dangerous-imports', 'hardened', [0])).toEqual([]);
});

test('strings names the table that points at one', async () => {
  expect(await ask('strings', 'classes-symbols', [2, 3], { text: '--l' })).toEqual(['--list _ZL7options']);
});

test.each(['elf', 'thumb', 'macho', 'macho-symbols', 'x86_64-pe', 'i686-pe'])(
  'classes names those of %s',
  async (build) => {
    const classes = await ask('classes', `classes-${build}`, [0]);
    expect(classes.filter((name) => name === 'shop::Echo')).toHaveLength(2);
    // The Itanium ABI also lists the second base's method in the first table.
    expect(classes.filter((name) => name === 'shop::Shell')).toHaveLength(build.endsWith('pe') ? 3 : 4);
  },
);

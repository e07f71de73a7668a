import { expect, test } from 'vitest';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';

async function open(name: string) {
  const { database, rows } = temporaryDatabase();
  await database.analyze(fixturePath(`facts/bin/${name}.bin`));
  return rows;
}

test.each([
  ['thumb', 4, null],
  ['macho', 8, null],
  ['elf', 8, null],
  ['x86_64-pe', 8, 'host.dll'],
  ['i686-pe', 4, 'host.dll'],
])('the table of %s points at its texts, its callbacks and an import', async (build, word, library) => {
  const rows = await open(`classes-${build}`);
  const text = `MATCH (:Data {text: '--help'})<-[:POINTS_TO]-(table) MATCH (table)-[p:POINTS_TO]->(x)
    RETURN p.offset / ${word}, coalesce(x.text, x.kind), x.library ORDER BY p.offset`;
  expect(await rows(text)).toEqual([
    [0, '--help', null],
    [1, 'code', null],
    [2, '--list', null],
    [3, 'code', null],
    [4, '--other', null],
    [5, 'import', library],
  ]);
});

test.each([
  ['elf', 8],
  ['macho', 8],
  ['thumb', 4],
  ['x86_64-pe', 8],
  ['i686-pe', 4],
])('the vtables of a stripped %s file have the names of their classes', async (build, second) => {
  const rows = await open(`classes-${build}`);
  const text = "MATCH (v:Data {kind: 'vtable'}) WHERE v.name =~ '.*(Echo|Shell).*' RETURN v.name ORDER BY v.name";
  expect((await rows(text)).flat()).toEqual([
    'vtable for shop::Echo',
    'vtable for shop::Shell',
    `vtable for shop::Shell at offset ${second}`,
  ]);
});

test('an abstract class has a vtable although its first method is an import', async () => {
  const rows = await open('classes-thumb');
  const text = `MATCH (:Data {name: 'vtable for shop::Task'})-[p:POINTS_TO]->(f:Function) RETURN f.kind ORDER BY p.offset`;
  expect(await rows(text)).toEqual([['import'], ['code']]);
});

test('without relocations, a word that holds the address of a function points at it', async () => {
  const rows = await open('static-symbols');
  expect(await rows("MATCH (:Data {name: 'live_table'})-[p:POINTS_TO]->(f) RETURN p.offset, f.name")).toEqual([
    [0, 'live'],
  ]);
});

test('functions and variables keep their other symbols', async () => {
  const rows = await open('library');
  expect(
    await rows('MATCH (n:Function|Data) WHERE size(n.aliases) > 0 RETURN n.name, n.aliases ORDER BY n.name'),
  ).toEqual([
    ['level', ['verbosity']],
    ['open_file', ['open_file64']],
  ]);
});

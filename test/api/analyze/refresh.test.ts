import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { checkedContents } from '../../durability/databases.js';
import { cliIn } from '../../support/cli.js';
import { fixturePath } from '../../support/fixture-path.js';
import { databaseOfFormat, openListening } from '../../support/released-database.js';
import { temporaryFolder } from '../../support/temporary.js';

const ENCODINGS = "MATCH (d:Data {kind: 'string'}) RETURN DISTINCT d.encoding";

test('a query for facts that its run lacks is an error, and among other runs a warning', async () => {
  const { database, rows, warnings } = openListening(databaseOfFormat(1));
  expect(database.runs().map(({ outdated }) => outdated)).toEqual(Array(7).fill(true));
  await expect(rows(ENCODINGS, 'old')).rejects.toThrow(/without Data.encoding; run "bingraph refresh old"/);
  await expect(
    rows("MATCH (f:Function) WHERE EXISTS { MATCH (f)-->({encoding: 'x'}) } RETURN f", 'old'),
  ).rejects.toThrow('refresh');
  expect(await rows('MATCH (d:Data) RETURN d, d.text AS encoding LIMIT 1', 'old')).toHaveLength(1);
  await database.refresh('old');
  expect(await rows(ENCODINGS, 'old')).toHaveLength(1);
  expect(warnings).toEqual([]);
  await rows(ENCODINGS, 'old', 'new');
  expect(warnings).toEqual([expect.stringMatching(/^the run "new" .* may be incomplete/)]);
});

test('a diff says once which of its runs is outdated', async () => {
  const { database, warnings } = openListening(databaseOfFormat(1));
  await database.refresh('old');
  await database.diff('old', 'new');
  await database.diffListings('old', 'new');
  expect(warnings).toEqual([expect.stringMatching(/^the run "new" was made by an older analyser/)]);
});

test('refreshing keeps names, order, annotations, pins, links and findings, and drops what follows from the old graph', async () => {
  const path = databaseOfFormat(1);
  const before = checkedContents(path);
  const { database, rows, warnings } = openListening(path);
  const runs = database.runs();
  for (const { name } of runs) await database.refresh(name);
  expect(database.runs()).toEqual(runs.map((run) => ({ ...run, outdated: false })));
  const after = checkedContents(path);
  for (const table of ['aliases', 'annotations', 'pairings', 'resolutions', 'findings', 'binaries']) {
    expect(after[table], table).toEqual(before[table]);
  }
  expect([after.matches, after.segments]).toEqual([[], []]);
  expect(after.warnings!.filter((row) => row.includes('"link"'))).toHaveLength(1);
  expect(await rows("MATCH (f:Function {name: 'complain'}) RETURN f.comment", 'latest')).toEqual([['weeks of work']]);
  expect(await rows('MATCH (c:Conflict) RETURN c.location', 'linked')).toEqual([['total']]);
  expect(warnings.filter((warning) => /older|links/.test(warning))).toEqual([]);
});

test('a refreshed run is what a new analysis gives, and takes over the names of one', async () => {
  const { database, rows } = openListening(databaseOfFormat(1));
  const everything = 'MATCH (f:Function)-[:CONTAINS]->(b:Block) RETURN f.name, f.hash, b.address ORDER BY b.address';
  expect((await database.analyze(fixturePath('patch/x64-symbols.elf'), { name: 'old' })).name).toBe('old@2');
  const fresh = await rows(everything, 'old@2');
  await database.refresh('old');
  expect(database.runs()).toHaveLength(7);
  expect(database.runs().at(-1)).toMatchObject({ name: 'old', aliases: ['old@2'], outdated: false });
  expect(await rows(everything, 'old')).toEqual(fresh);
});

test('a refresh that fails half way changes nothing', async () => {
  const path = databaseOfFormat(1);
  const before = checkedContents(path);
  new Sqlite(path)
    .exec("create trigger stop before insert on extents begin select raise(abort, 'no room'); end")
    .close();
  await expect(openListening(path).database.refresh('old')).rejects.toThrow('no room');
  expect(checkedContents(path)).toEqual(before);
});

test('the command refreshes what is outdated, and carries on past a name that is wrong', async () => {
  const cli = cliIn(temporaryFolder(), { BINGRAPH_DB: databaseOfFormat(1) });
  expect((await cli('runs')).stdout).toMatch(/^name +outdated/);
  expect(await cli('refresh', 'nosuch', 'old')).toMatchObject({
    status: 2,
    stdout: expect.stringMatching(/^old: elf/),
  });
  expect((await cli('refresh')).stdout.trim().split('\n')).toHaveLength(6);
  expect((await cli('refresh')).stdout).toBe('no run is outdated\n');
});

import { expect, test } from 'vitest';
import { temporaryDatabase } from '../support/database.js';
import { fixturePath } from '../support/fixture-path.js';
import { databaseOfFormat, openListening } from '../support/released-database.js';

async function library() {
  const { database, rows } = temporaryDatabase();
  await database.analyze(fixturePath('facts/bin/library.bin'));
  return rows;
}

test.each<[string, unknown[]]>([
  ['(d)-[r]-() RETURN DISTINCT type(r) AS t ORDER BY t', ['REFERS', 'USED_BY']],
  ['(d)-[r:!USED_BY]-() RETURN DISTINCT type(r)', ['REFERS']],
  ['(d)-[r:POINTS_TO|REFERS]-() RETURN DISTINCT type(r) AS t ORDER BY t', ['POINTS_TO', 'REFERS']],
  ['(d)-[r:POINTS_TO]->() RETURN r:!CALLS', [true]],
])('only a pattern that names POINTS_TO matches it: %s', async (rest, expected) => {
  const rows = await library();
  expect((await rows(`MATCH (d:Data {name: 'live_table'}) MATCH ${rest}`)).flat()).toEqual(expected);
});

test('the bytes of data come only when they are named', async () => {
  const rows = await library();
  const text =
    "MATCH (d:Data) WHERE d.name IN ['level', 'scratch'] RETURN d.bytes, 'bytes' IN keys(d), d ORDER BY d.name";
  const without = expect.not.objectContaining({ bytes: expect.anything() });
  expect(await rows(text)).toEqual([
    ['03000000', false, without],
    [null, false, without],
  ]);
});

test('an older run says what it lacks, and answers the queries that it did', async () => {
  const { rows, warnings } = openListening(databaseOfFormat(1));
  await expect(rows('MATCH (:Data)-[:POINTS_TO]->(x) RETURN x', 'old')).rejects.toThrow('without POINTS_TO');
  await expect(rows('MATCH (r:Run) RETURN r.hardening', 'old')).rejects.toThrow('without Run.hardening');
  const text = "MATCH (f:Function)--() WHERE named(f, 'complain') RETURN DISTINCT properties(f).name, f {.*}.comment";
  expect(await rows(text, 'old')).toEqual([['complain', 'weeks of work']]);
  expect(warnings).toEqual([]);
});

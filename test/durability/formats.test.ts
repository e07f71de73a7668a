import { readFileSync } from 'node:fs';
import Sqlite, { type Database } from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { MIGRATIONS } from '../../schema/migrations/index.js';
import { FORMAT_VERSION } from '../../src/store/file/migrate.js';
import { databaseOfFormat } from '../support/released-database.js';
import { checkedContents, newPath, THIRD, using } from './databases.js';

// As `connect` does, since the first connection of this process is one that a test opens for itself.
process.env.SQLITE_USE_URI = '1';

const FORMATS = MIGRATIONS.map((_, index) => index + 1);

const ANSWERS: [query: string, run: string, rows: unknown[][]][] = [
  ["MATCH (f:Function {name: 'complain'}) RETURN f.comment", 'old', [['weeks of work']]],
  ["MATCH (f:Function {name: 'complain'}) RETURN f.comment", 'latest', [['weeks of work']]],
  [
    "MATCH (:Function {name: '_start'})-[:CALLS]->(f) RETURN f.name ORDER BY f.name",
    'tricks',
    [['first_sharer'], ['marked_cases'], ['second_sharer'], ['skip_lock'], ['with_table']],
  ],
  ['MATCH (c:Conflict) RETURN c.kind, c.location, c.verdict', 'linked', [['write-write', 'total', 'race']]],
];

/** Closes the connection. The planner's fixed figures count as schema, because only a migration sets them. */
function readSchema(connection: Database) {
  const objects = connection.prepare('select type, name, sql from sqlite_schema order by name').all();
  const statistics = connection.prepare('select * from sqlite_stat1 order by tbl, idx').all();
  connection.close();
  return { objects, statistics };
}

describe.each(FORMATS)('the database of format %i', (format) => {
  test('has the schema that its migrations produce; to change that, add a migration', () => {
    const migrated = new Sqlite(':memory:');
    for (const migration of MIGRATIONS.slice(0, format)) {
      for (const statement of migration()) migrated.exec(statement.compile().sql);
    }
    const stored = new Sqlite(databaseOfFormat(format));
    expect(stored.pragma('user_version', { simple: true })).toBe(format);
    expect(readSchema(migrated)).toEqual(readSchema(stored));
  });

  test('opens whole and gives known answers', async () => {
    const path = databaseOfFormat(format);
    expect(checkedContents(path).runs).toHaveLength(7);
    await using(path, async (database) => {
      for (const [query, run, rows] of ANSWERS) {
        expect([...(await database.query(query, { runs: [run] })).rows], query).toEqual(rows);
      }
      const { blocks } = await database.disassemble('tricks', 'with_table');
      expect(blocks[0]!.instructions.map(({ mnemonic }) => mnemonic)).toEqual(['lea', 'mov', 'ret']);
      expect(await database.findings('cases')).toMatchObject([{ check: 'null', mode: 'must' }]);
      expect(await database.similar('old', 'complain')).toContainEqual(expect.objectContaining({ run: 'new' }));
      const history = await database.history('edit_limit', { runs: ['old', 'new'] });
      expect(history.map(({ status }) => status)).toEqual(['first', 'changed']);
    });
  });

  test('takes new work, and merges whole into an empty one', async () => {
    const [path, target] = [databaseOfFormat(format), newPath()];
    await using(path, (database) => database.analyze(THIRD));
    await using(target, (database) => database.merge(path));
    expect(checkedContents(target).runs).toHaveLength(8);
    expect(checkedContents(target)).toEqual(checkedContents(path));
  });
});

test("every table has rows in today's database, and a place in the manual", () => {
  const manual = readFileSync(new URL('../../docs/database.md', import.meta.url), 'utf8');
  const tables = Object.entries(checkedContents(databaseOfFormat(FORMAT_VERSION)));
  expect(tables.filter(([, rows]) => rows.length === 0)).toEqual([]);
  expect(tables.map(([name]) => name).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { FORMAT_VERSION } from '../../../src/store/file/migrate.js';
import { checkedContents, newPath } from '../../durability/databases.js';
import { databaseOfFormat, openListening } from '../../support/released-database.js';
import { temporaryFolder } from '../../support/temporary.js';
import { readOnly } from '../../support/write-protection.js';

describe.each([1, FORMAT_VERSION])('a read-only database of format %i', (format) => {
  test('gives results, says that they were not stored, and stays as it was', async () => {
    const [path, scratch] = [readOnly(databaseOfFormat(format)), temporaryFolder()];
    const bytes = readFileSync(path);
    vi.stubEnv('TMPDIR', scratch);
    onTestFinished(() => void vi.unstubAllEnvs());
    const { database, warnings, rows } = openListening(path);
    expect((await database.diff('new', 'old')).counts.changed).toBeGreaterThan(0);
    const history = await database.history('edit_limit', { runs: ['old', 'new', 'tricks'] });
    expect(history.map(({ status }) => status)).toEqual(['first', 'changed', 'removed']);
    expect((await database.segments('cases')).threads).toHaveLength(1);
    expect(await rows('MATCH (:Thread)-->(s:Segment)-[*0..1]->(:Segment) RETURN count(s) > 0', 'cases')).toEqual([
      [true],
    ]);
    expect((await database.conflicts('linked')).counts.race.conflicts).toBe(1);
    expect((await database.check('cases', 'null_must_malloc_faulty')).findings).toHaveLength(1);
    expect([...(await database.sql('select count(*) from runs'))[0]!.rows]).toEqual([[7]]);
    expect(
      warnings.flatMap((warning) => /^(.*) were not stored, because .* is read-only$/.exec(warning)?.[1] ?? []),
    ).toEqual([
      'the matches of "new" and "old"',
      'the matches of "new" and "tricks"',
      'the segments and conflicts of "cases"',
      // An older release's conflicts are computed again.
      ...(format < FORMAT_VERSION ? ['the segments and conflicts of "linked"'] : []),
      'the findings in "cases"',
    ]);
    database.close();
    expect([readFileSync(path).equals(bytes), readdirSync(dirname(path)), readdirSync(scratch)]).toEqual([
      true,
      ['test.db'],
      [],
    ]);
  });

  test("refuses what would lose the user's work, also after it has computed results", async () => {
    const { database } = openListening(readOnly(databaseOfFormat(format)));
    await database.diff('new', 'old');
    await expect(database.rename('old', 'complain', 'grumble')).rejects.toThrow('is read-only');
    await expect(database.diff('old', 'new', { port: true })).rejects.toThrow('is read-only');
    await expect(database.refresh('old')).rejects.toThrow('is read-only');
    expect(() => database.removeRun('tricks')).toThrow('is read-only');
  });
});

test('merge reads a database of an older format, and leaves it as it was', async () => {
  const [source, target] = [databaseOfFormat(1), newPath()];
  const bytes = readFileSync(source);
  await openListening(target).database.merge(source);
  expect(readFileSync(source).equals(bytes)).toBe(true);
  expect(checkedContents(target)).toEqual(checkedContents(source));
});

import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import type { Database } from '../../src/index.js';
import { findKillPoints, killAt } from './child.js';
import { annotatedDatabase, checkedContents, copyOf, newPath, OLD, THIRD, using } from './databases.js';

type Contents = ReturnType<typeof checkedContents>;

interface Scenario {
  /** Gives the database as it is before the command. */
  readonly fresh: () => string;
  readonly args: readonly string[];
  /** The same command, to follow the killed one. */
  readonly again: (database: Database) => unknown;
  /** What a command of several transactions may leave between them. */
  readonly between?: (before: Contents, after: Contents) => Contents[];
}

async function expectWholeOrNothing({ fresh, args, again, between = () => [] }: Scenario): Promise<void> {
  const finished = fresh();
  const points = await findKillPoints(finished, args);
  const [before, after] = [checkedContents(fresh()), checkedContents(finished)];
  const states = [before, ...between(before, after), after];
  const reached = points.map(async (point) => {
    const path = fresh();
    await killAt(point, path, args);
    const left = checkedContents(path);
    await using(path, again);
    expect(checkedContents(path), `after statement ${point}`).toEqual(after);
    return states.findIndex((state) => isDeepStrictEqual(state, left));
  });
  // Each state was left by some kill, in order, and nothing else was.
  expect([...new Set(await Promise.all(reached))]).toEqual([...states.keys()]);
}

test('a killed analyze leaves its run whole or absent', async () => {
  const start = await annotatedDatabase();
  await expectWholeOrNothing({
    fresh: () => copyOf(start),
    args: ['analyze', THIRD],
    again: (database) => database.analyze(THIRD),
  });
});

test('so does one that was creating the file', async () => {
  await expectWholeOrNothing({ fresh: newPath, args: ['analyze', OLD], again: (database) => database.analyze(OLD) });
});

test('a killed diff leaves all ported names or none, and all matches or none', async () => {
  const start = await annotatedDatabase();
  await expectWholeOrNothing({
    fresh: () => copyOf(start),
    args: ['diff', 'old', 'new', '--port'],
    again: (database) => database.diff('old', 'new', { port: true }),
    between: (_, after) => [{ ...after, matches: [] }],
  });
});

test('a killed merge adds everything or nothing, and leaves its source alone', async () => {
  const start = await annotatedDatabase();
  const source = await using(newPath(), async (database) => {
    await database.diff(OLD, THIRD);
    await database.comment(OLD, 'edit_limit', 'from a colleague');
    return database.path;
  });
  const theirs = checkedContents(source);
  await expectWholeOrNothing({
    fresh: () => copyOf(start),
    args: ['merge', 'test.db', source],
    again: (database) => database.merge(source),
  });
  expect(checkedContents(source)).toEqual(theirs);
});

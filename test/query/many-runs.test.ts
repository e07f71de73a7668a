import { expect, test } from 'vitest';
import { cliIn } from '../support/cli.js';
import { temporaryDatabase } from '../support/database.js';
import { fixturePath } from '../support/fixture-path.js';

/** A step that reads a whole table, or all that each run has in it. */
const UNBOUNDED = /^ *SCAN (?!json_each)|\(run_id=\?\)/m;

test.each([
  "MATCH (f:Function)-[:CALLS]->(:Function {name: 'system'}) RETURN f.run, f.name",
  "MATCH (f:Function {symbol: 'main'})-[:CALLS]->(g) RETURN f.run, g.name",
])('USE * %s goes by index', async (text) => {
  const { database, folder } = temporaryDatabase();
  for (const name of ['bank', 'bank-new']) await database.analyze(fixturePath(`conflicts/${name}.elf`));
  const { stdout } = await cliIn(folder)('query', `USE * ${text}`, '--explain', '--db', 'test.db');
  expect(stdout).toMatch(/^SEARCH \w+ USING (COVERING )?INDEX functions_by_(name|symbol)/m);
  expect(stdout).not.toMatch(UNBOUNDED);
});

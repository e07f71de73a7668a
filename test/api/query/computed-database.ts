import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { type AnalyzeOptions, openDatabase } from '../../../src/index.js';
import { fixturePath } from '../../support/fixture-path.js';

/** The program of `test/fixtures/computed/` as the run `program`, for all the tests of a file. */
export function computedDatabase(options: AnalyzeOptions = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'bingraph-test-'));
  const warnings: string[] = [];
  const database = openDatabase(join(folder, 'test.db'), {
    onDiagnostic: ({ level, message }) => level === 'warn' && warnings.push(message),
  });
  beforeAll(() =>
    database.analyze(fixturePath('computed/program.elf'), { name: 'program', ...options }).then(() => {}),
  );
  afterAll(() => {
    database.close();
    rmSync(folder, { recursive: true });
  });
  /** Afterwards `warnings` has those of this query. */
  const rows = async (text: string) => {
    warnings.length = 0;
    return [...(await database.query(text, { runs: ['program'] })).rows];
  };
  return { folder, database, rows, warnings };
}

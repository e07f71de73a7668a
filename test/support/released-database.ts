import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { openDatabase } from '../../src/index.js';
import { fixturePath } from './fixture-path.js';
import { temporaryFolder } from './temporary.js';

/** The path of a new copy of the sample database of a format. */
export function databaseOfFormat(format: number): string {
  const path = join(temporaryFolder(), 'test.db');
  writeFileSync(path, gunzipSync(readFileSync(fixturePath(`databases/format-${format}.db.gz`))));
  return path;
}

/** A database that is closed when the running test ends, with the warnings that it gives. */
export function openListening(path: string) {
  const warnings: string[] = [];
  const database = openDatabase(path, {
    onDiagnostic: ({ level, message }) => level === 'warn' && warnings.push(message),
  });
  onTestFinished(() => database.close());
  const rows = async (text: string, ...runs: string[]) => [...(await database.query(text, { runs })).rows];
  return { database, warnings, rows };
}

import Sqlite from 'better-sqlite3';
import { BingraphError } from '../../base/errors.js';

const NOT_OURS = 'is not a bingraph database; give --db another path';

/** The failures that come from the file or its surroundings, by primary result code. Any other is our own fault. */
const EXPLANATIONS: Readonly<Record<string, string>> = {
  NOTADB: NOT_OURS,
  CORRUPT: 'is damaged; restore it from a copy, or analyse again into a new database',
  CANTOPEN: 'cannot be opened; check its permissions and those of its folder',
  READONLY: 'is read-only; make it, its folder and any -wal and -shm files writable, or give --db another path',
  FULL: 'cannot grow because the disk is full; free some space and try again',
  IOERR: 'could not be read or written; check the disk, its free space and the limit on file size',
  BUSY: 'stayed locked by another process; try again when that has finished',
  TOOBIG: 'cannot hold a value this large; a compressed binary must be under 512 MB',
};

export function notOurDatabase(path: string): BingraphError {
  return new BingraphError(`${path} ${NOT_OURS}`);
}

export function readOnlyDatabase(path: string): BingraphError {
  return new BingraphError(`${path} ${EXPLANATIONS.READONLY}`);
}

/** Such as `BUSY` for `SQLITE_BUSY_RECOVERY`; empty for an error that is not SQLite's. */
export function resultCode(error: unknown): string {
  return error instanceof Sqlite.SqliteError ? (error.code.split('_')[1] ?? '') : '';
}

/** A `BingraphError` if the user can do something about the failure, and otherwise the error itself. */
export function explainSqliteError(error: unknown, path: string): unknown {
  const explanation = EXPLANATIONS[resultCode(error)];
  return explanation ? new BingraphError(`${path} ${explanation}`, { cause: error }) : error;
}

import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import Sqlite, { type Database } from 'better-sqlite3';
import { BingraphError } from '../../base/errors.js';
import { FORMAT_VERSION, migrate, readFormat } from './migrate.js';
import { notOurDatabase, resultCode } from './sqlite-errors.js';

/** How long a process waits for another's write, which for the largest binaries takes minutes. */
export const LOCK_TIMEOUT_MS = 30 * 60_000;

const RETRY_MS = 10;
const PAGE_SIZE = 8192;
const SMALLEST_SQLITE_FILE = 512;
const ANY_WRITE_PERMISSION = 0o222;

/** Opens a database, creating it if need be, and upgrading it if it can be written. `path` is absolute. */
export function connect(path: string): Database {
  return setUp(openFile(path), (connection) => {
    const format = readFormat(connection, path);
    // The default for WAL mode does not wait for the disk, so a power cut could undo what was reported as stored.
    connection.pragma('synchronous = full');
    if (connection.readonly) return;
    if (format < FORMAT_VERSION) upgrade(connection, path, format);
    retryWhileBusy(() => connection.pragma('journal_mode = wal'));
  });
}

/** Opens a database for reading, or returns null if nothing has been stored at `path`. Creates no file. */
export function connectIfPresent(path: string): Database | null {
  return existsSync(path) && !isEmptyFile(path) ? connect(path) : null;
}

/** Stands in for a database that does not exist yet. */
export function connectToEmpty(): Database {
  return setUp(openSqlite(':memory:', false), (connection) => migrate(connection, ':memory:'));
}

function setUp(connection: Database, prepare: (connection: Database) => void): Database {
  try {
    prepare(connection);
    return connection;
  } catch (error) {
    connection.close();
    throw error;
  }
}

function upgrade(connection: Database, path: string, format: number): void {
  if (format === 0) {
    // Neither can be set once there is a table.
    connection.pragma(`page_size = ${PAGE_SIZE}`);
    retryWhileBusy(() => connection.pragma('auto_vacuum = incremental'));
  }
  migrate(connection, path);
}

/** Opens a file as it is, whatever its format. */
export function openFile(path: string): Database {
  const folder = dirname(path);
  if (!existsSync(folder)) throw new BingraphError(`the folder ${folder} does not exist; create it first`);
  if (!existsSync(path)) return openSqlite(path, false);
  const stats = statSync(path);
  // SQLite takes a one-byte file for an empty database, and would overwrite it.
  if (!stats.isFile() || (stats.size > 0 && stats.size < SMALLEST_SQLITE_FILE)) throw notOurDatabase(path);
  // SQLite keeps its side files beside the file itself, not beside a symbolic link to it.
  const real = realpathSync(path);
  const mayAddFiles = isWritable(dirname(real));
  if (isWritable(path) && mayAddFiles) return openSqlite(path, false);
  // Even a reader needs side files in WAL mode, and could not create them, or would leave them behind read-only.
  const frozen = !existsSync(`${real}-wal`) && !(mayAddFiles && stats.mode & ANY_WRITE_PERMISSION);
  return openSqlite(frozen ? `${pathToFileURL(path).href}?immutable=1` : path, true);
}

/** Lets `connection` read, as the schema `name`, the file that `other` has open. */
export function attachReadOnly(connection: Database, other: Database, name: string): void {
  const uri = other.name.startsWith('file:') ? other.name : `${pathToFileURL(other.name).href}?mode=ro`;
  connection.prepare('attach ? as ?').run(uri, name);
}

function openSqlite(filename: string, readonly: boolean): Database {
  // better-sqlite3 reads this once, as it loads for its first connection; it has no other switch for URIs.
  process.env.SQLITE_USE_URI ??= '1';
  return new Sqlite(filename, { readonly, timeout: LOCK_TIMEOUT_MS });
}

/** For statements that turn a read lock into a write lock, where SQLite fails at once instead of waiting. */
function retryWhileBusy(attempt: () => void): void {
  const deadline = Date.now() + LOCK_TIMEOUT_MS;
  for (;;) {
    try {
      attempt();
      return;
    } catch (error) {
      if (resultCode(error) !== 'BUSY' || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

function isEmptyFile(path: string): boolean {
  const stats = statSync(path);
  return stats.isFile() && stats.size === 0;
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

import type { Database } from 'better-sqlite3';
import { MIGRATIONS } from '../../../schema/migrations/index.js';
import { BingraphError } from '../../base/errors.js';
import { notOurDatabase } from './sqlite-errors.js';

/** `BGPH`, in the header field that SQLite keeps for telling file formats apart. */
const APPLICATION_ID = 0x42475048;

export const FORMAT_VERSION = MIGRATIONS.length;

/** The file's format, or 0 if it is still blank. Only reads, and refuses a file that we must not touch. */
export function readFormat(connection: Database, path: string): number {
  const { id, version, objects } = connection
    .prepare<[], { id: number; version: number; objects: number }>(
      `select application_id as id, user_version as version, (select count(*) from sqlite_schema) as objects
       from pragma_application_id, pragma_user_version`,
    )
    .get()!;
  if (id === 0 && version === 0 && objects === 0) return 0;
  if (id !== APPLICATION_ID || version < 1) throw notOurDatabase(path);
  if (version > FORMAT_VERSION) {
    throw new BingraphError(
      `${path} has database format ${version}, and this bingraph reads up to ${FORMAT_VERSION}; upgrade bingraph`,
    );
  }
  return version;
}

/** Brings the file up to today's format, in one transaction. */
export function migrate(connection: Database, path: string): void {
  const upgrade = connection.transaction(() => {
    // Read again under the lock: another process may have been first.
    for (const migration of MIGRATIONS.slice(readFormat(connection, path))) {
      for (const statement of migration()) connection.exec(statement.compile().sql);
    }
    connection.pragma(`application_id = ${APPLICATION_ID}`);
    connection.pragma(`user_version = ${FORMAT_VERSION}`);
  });
  upgrade.immediate();
}

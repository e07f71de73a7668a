import { createDatabase, type Database, type DatabaseOptions } from './api/database.js';

/** Opens a database file. One that does not exist reads as empty, and is created when the first run is stored. */
export function openDatabase(path: string, options: DatabaseOptions = {}): Database {
  return createDatabase(path, options, async () => (await import('./report/export/csv-layout.js')).csvLayout);
}

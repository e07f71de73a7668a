import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Database } from 'better-sqlite3';
import { CONCURRENCY_TABLES } from '../../../schema/concurrency-tables.js';
import { attachReadOnly, connect, openFile } from './connect.js';

/** The tables that hold what an analysis found in runs that are stored already. */
const RESULT_TABLES = ['matches', 'findings', ...Object.keys(CONCURRENCY_TABLES)];

/** A temporary file that takes the place of a database which must not be written. */
export interface StandIn {
  connect(): Database;
  /** Close its connections first. */
  remove(): void;
}

/** A whole copy of a database of an older format, in today's. */
export function upgradedCopy(original: Database): StandIn {
  return standIn(connect, (path) => {
    original.prepare('vacuum into ?').run(path);
    connect(path).close();
  });
}

/**
 * A copy of the tables of results alone, with the original attached. SQLite looks for a table in the main file first,
 * so every statement reads and writes these, and reads all others where they are.
 */
export function resultsOverlay(original: Database): StandIn {
  const open = (path: string) => {
    const connection = openFile(path);
    attachReadOnly(connection, original, 'original');
    return connection;
  };
  return standIn(open, (path) => {
    const connection = open(path);
    try {
      connection.pragma('main.journal_mode = wal');
      connection.transaction(() => copyResultTables(connection))();
    } finally {
      connection.close();
    }
  });
}

function copyResultTables(connection: Database): void {
  const definitions = connection.prepare<[string], string>(
    `select sql from original.sqlite_schema where tbl_name = ? and sql is not null order by type = 'index'`,
  );
  const storedColumns = connection.prepare<[string], string>(`select '"' || name || '"' from pragma_table_info(?)`);
  for (const table of RESULT_TABLES) {
    // One statement each: the text comes from a file that may be somebody else's.
    for (const definition of definitions.pluck().all(table)) connection.prepare(definition).run();
    const columns = storedColumns.pluck().all(table).join();
    connection.prepare(`insert into main.${table} (${columns}) select ${columns} from original.${table}`).run();
  }
  connection.exec(`analyze main.sqlite_schema; insert into main.sqlite_stat1 select * from original.sqlite_stat1`);
}

function standIn(open: (path: string) => Database, create: (path: string) => void): StandIn {
  const folder = mkdtempSync(join(tmpdir(), 'bingraph-'));
  const path = join(folder, 'stand-in.db');
  const remove = () => {
    process.off('exit', remove);
    rmSync(folder, { recursive: true, force: true });
  };
  process.on('exit', remove);
  try {
    create(path);
  } catch (error) {
    remove();
    throw error;
  }
  return { connect: () => open(path), remove };
}

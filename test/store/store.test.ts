import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../src/store/file/migrate.js';
import { reuseRun } from '../../src/store/runs/names.js';
import { listRuns } from '../../src/store/runs/runs.js';
import { writeRun } from '../../src/store/runs/write.js';
import { Store } from '../../src/store/store.js';
import { sampleRun } from '../support/sample-run.js';
import { temporaryFolder, temporaryStore } from '../support/temporary.js';
import { readOnly } from '../support/write-protection.js';

// As `connect` does, since the first connection of this process may be one that a test opens for itself.
process.env.SQLITE_USE_URI = '1';

function storedFile(path = join(temporaryFolder(), 'test.db')): string {
  const store = temporaryStore(path);
  for (const name of ['a', 'b']) writeRun(store, sampleRun(name));
  store.close();
  return path;
}

const execute = (path: string, sql: string) => new Sqlite(path).exec(sql).close();
const names = (store: Store) => listRuns(store).map((run) => run.name);

test('reading creates no file, and sees one that is created later', () => {
  const store = temporaryStore();
  expect(names(store)).toEqual([]);
  expect(readdirSync(dirname(store.path))).toEqual([]);
  storedFile(store.path);
  expect(names(store)).toEqual(['a', 'b']);
});

test('a new database is marked as ours, in WAL mode, with strict tables', () => {
  const { connection } = temporaryStore(storedFile());
  const pragma = (name: string) => connection.pragma(name, { simple: true });
  expect(['application_id', 'user_version', 'journal_mode'].map(pragma)).toEqual([0x42475048, FORMAT_VERSION, 'wal']);
  const lax = "select name from pragma_table_list where type = 'table' and not strict and name not like 'sqlite%'";
  expect(connection.prepare(lax).all()).toEqual([]);
});

test('an empty file, as mktemp makes, becomes a database', () => {
  const path = join(temporaryFolder(), 'empty');
  writeFileSync(path, '');
  expect(names(temporaryStore(storedFile(path)))).toEqual(['a', 'b']);
});

test.each<[string, (path: string) => unknown, string]>([
  ['one byte', (path) => writeFileSync(path, '\n'), 'not a bingraph database'],
  ['text', (path) => writeFileSync(path, 'notes\n'.repeat(500)), 'not a bingraph database'],
  ["another program's database", (path) => execute(path, 'create table notes (x)'), 'not a bingraph database'],
  ['a newer format', (path) => execute(storedFile(path), `pragma user_version = ${FORMAT_VERSION + 1}`), 'upgrade'],
  ['a cut database', (path) => writeFileSync(path, readFileSync(storedFile()).subarray(0, 9000)), 'is damaged'],
])('%s is refused untouched', (_, create, message) => {
  const folder = temporaryFolder();
  const path = join(folder, 'file');
  create(path);
  const before = readFileSync(path);
  expect(() => temporaryStore(path)).toThrow(message);
  expect(readFileSync(path).equals(before)).toBe(true);
  expect(readdirSync(folder)).toEqual(['file']);
});

test.each([
  ['.', 'not a bingraph database'],
  ['missing/test.db', 'does not exist'],
  ['trailing.db ', 'ends in no space'],
])('the path "%s" is refused', (path, message) => {
  expect(() => storedFile(join(temporaryFolder(), path))).toThrow(message);
});

test('a read-only database can be read, and leaves no side files', () => {
  const folder = join(temporaryFolder(), 'odd ?#% näme');
  mkdirSync(folder);
  const path = storedFile(join(folder, 'test.db'));
  const store = temporaryStore(readOnly(path));
  expect(names(store)).toEqual(['a', 'b']);
  expect(reuseRun(store, listRuns(store)[0]!, 'other', '/other')).toBe('a');
  expect(() => writeRun(store, sampleRun('c'))).toThrow('is read-only');
  expect(readdirSync(folder)).toEqual(['test.db']);
});

test('a writer waits for another and says so, while a reader goes ahead', async () => {
  const path = storedFile();
  const holdLock = `const db = require('better-sqlite3')(process.argv[1]).exec('begin immediate');
    console.log('locked');
    process.on('SIGTERM', () => process.exit(db.exec('commit').close() && 0));
    process.stdin.resume();`;
  const other = spawn(process.execPath, ['-e', holdLock, path]);
  await once(other.stdout, 'data');
  const heard: string[] = [];
  const store = new Store(path, ({ message }) => {
    heard.push(message);
    other.kill();
  });
  expect([names(store), heard]).toEqual([['a', 'b'], []]);
  expect(writeRun(store, sampleRun('c')).name).toBe('c');
  expect(heard).toEqual([expect.stringContaining('waiting for another process')]);
  store.close();
});

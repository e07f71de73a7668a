import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { BingraphError } from '../../base/errors.js';
import type { Store } from '../store.js';
import { attachReadOnly, openFile } from './connect.js';
import { FORMAT_VERSION, readFormat } from './migrate.js';
import { explainSqliteError } from './sqlite-errors.js';
import { type StandIn, upgradedCopy } from './stand-in.js';

/** Does `work` in one transaction of `store`, in which another database can be read as the schema `source`. */
export function writeWithSource<Result>(store: Store, path: string, work: () => Result): Result {
  const original = openSource(store, resolve(path));
  let copy: StandIn | undefined;
  let source = original;
  try {
    // Creates the file, since the stand-in for a missing one must not get the attachment.
    store.write(() => {});
    if (readFormat(original, path) < FORMAT_VERSION) {
      copy = store.explained(() => upgradedCopy(original));
      source = copy.connect();
    }
    store.explained(() => attachReadOnly(store.connection, source, 'source'));
    try {
      return store.write(work);
    } finally {
      store.connection.exec('detach source');
    }
  } finally {
    // Closed last, because a read-only attachment cannot clear away the side files of WAL mode.
    source.close();
    original.close();
    copy?.remove();
  }
}

function openSource(store: Store, path: string) {
  const [ours, theirs] = [store.path, path].map((file) => statSync(file, { bigint: true, throwIfNoEntry: false }));
  if (!theirs) throw new BingraphError(`${path} does not exist; check the path`);
  if (ours?.dev === theirs.dev && ours.ino === theirs.ino) {
    throw new BingraphError(`${path} cannot be merged into itself; give two databases`);
  }
  let source: ReturnType<typeof openFile> | undefined;
  try {
    source = openFile(path);
    if (readFormat(source, path) > 0) return source;
    throw new BingraphError(`${path} is empty; check the path`);
  } catch (error) {
    source?.close();
    const explained = explainSqliteError(error, path);
    if (!(explained instanceof BingraphError)) throw explained;
    throw new BingraphError(explained.message.replace('give --db another path', 'check the path'), { cause: error });
  }
}

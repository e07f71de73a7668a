import { promisify } from 'node:util';
import { constants, deflate, inflateSync } from 'node:zlib';
import { sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import { BingraphError } from '../../base/errors.js';
import type { Store } from '../store.js';
import type { StoredRun } from './runs.js';

/** Higher levels take up to twice as long to save another fortieth. */
const COMPRESSION_LEVEL = 4;

/** Starts compressing in the thread pool, where it goes on while this thread is busy. */
export function compressBinary(bytes: Uint8Array): Promise<Buffer> {
  // zlib comes back to this thread for each chunk of output, so there must be room for all of it in one.
  return promisify(deflate)(bytes, { level: COMPRESSION_LEVEL, chunkSize: roomFor(bytes.length) });
}

/** Does nothing if these bytes are stored already. */
export function insertBinary(store: Store, sha256: string, content: Buffer): void {
  store.run(sqlBuilder.insertInto('binaries').orIgnore().values({ sha256, content }));
}

/** A run's binary, or the debug file with that hash. */
export function readBinary(store: Store, run: StoredRun, sha256 = run.sha256): Uint8Array {
  const row = store.get(sqlBuilder.selectFrom('binaries').select('content').where('sha256', '=', sha256));
  if (!row) throw new BingraphError(`the run "${run.name}" has been removed; analyse its binary again`);
  try {
    return inflateSync(row.content, { chunkSize: roomFor(run.size) });
  } catch (cause) {
    throw new BingraphError(`the stored binary of "${run.name}" is damaged; remove the run and analyse it again`, {
      cause,
    });
  }
}

/** Deletes the files that are neither a run's binary nor its debug file. */
export function deleteUnusedBinaries(store: Store): void {
  const debugFile = sql<string>`coalesce(options ->> 'debugSha256', '')`.as('sha256');
  const used = sqlBuilder.selectFrom('runs').select('sha256').union(sqlBuilder.selectFrom('runs').select(debugFile));
  store.run(sqlBuilder.deleteFrom('binaries').where('sha256', 'not in', used));
}

/** Bytes that do not compress come out slightly longer. */
function roomFor(size: number): number {
  return size + (size >>> 6) + constants.Z_DEFAULT_CHUNK;
}

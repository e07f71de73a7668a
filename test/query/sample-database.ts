import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { sqlBuilder } from '../../schema/sql-builder.js';
import { type QueryOptions, query } from '../../src/api/query/query.js';
import { ANALYZER_VERSION } from '../../src/api/runs/analyzer-version.js';
import { encodeOptions } from '../../src/api/runs/stored-options.js';
import type { Row } from '../../src/base/rows.js';
import { type NewRun, writeRun } from '../../src/store/runs/write.js';
import { Store } from '../../src/store/store.js';
import { sampleRun } from '../support/sample-run.js';

/** The sample program's blocks. The one at 0x1009 skips a lock prefix, and shares its `add` with the one at 0x1008. */
const CODE = [
  ...['b8b979379e', '4889c7'], // mov eax, 0x9e3779b9; mov rdi, rax
  ...['f0ff40f8', '4883c408'], // lock inc dword ptr [rax - 8]; add rsp, 8
  ...['b83c000000', '0f05', 'c3'], // mov eax, 60; syscall; ret
];

/** Its binary is a raw image that starts with its name, so that no two are the same analysis. */
export function decodableRun(name: string, base: bigint): NewRun {
  const bytes = Buffer.alloc(0x2020);
  bytes.write(name);
  bytes.write(CODE.join(''), 0x1000, 'hex');
  const run = sampleRun(name, bytes, base);
  const options = encodeOptions({ arch: 'x86-64', base });
  return { ...run, key: { ...run.key, options, analyzer_version: ANALYZER_VERSION } };
}

/**
 * The sample program three times: `kernel` at the top of the address space, then `old`, and `new` at 0x400000, which
 * is the latest. main calls sub_1009 twice, and both call exit. The two mains of `old` and `new` are matched.
 */
export function sampleDatabase() {
  const folder = mkdtempSync(join(tmpdir(), 'bingraph-test-'));
  const store = new Store(join(folder, 'bingraph.db'), () => {});
  afterAll(() => {
    store.close();
    rmSync(folder, { recursive: true });
  });
  writeRun(store, decodableRun('kernel', 0xffffffff81000000n));
  const old = writeRun(store, decodableRun('old', 0n)).run;
  const latest = writeRun(store, decodableRun('new', 0x400000n)).run;
  const ends = { old_run_id: old.id, old_function: 0x1000, new_run_id: latest.id, new_function: 0x401000 };
  const found = {
    status: 'changed',
    similarity: 1 / 3,
    confidence: 1,
    matched_by: 'name',
    edit_distance: 2,
    changes: '["calls"]',
  };
  store.write(() => store.run(sqlBuilder.insertInto('matches').values({ ...ends, ...found })));
  const ask = (text: string, options?: QueryOptions) =>
    query({ store, log: () => {}, onProgress: () => {} }, text, options);
  const rows = async (text: string, options?: QueryOptions): Promise<Row[]> => [...(await ask(text, options)).rows];
  return { folder, store, ask, rows };
}

import { expect, test, vi } from 'vitest';
import { blocksUsing, dataUsing, rangeAt, usesOf } from '../../src/store/graph/read-address.js';
import { functionAt, functionsNamed, readFunctionBody } from '../../src/store/graph/read-function.js';
import { pointersIn, pointersTo } from '../../src/store/graph/read-pointers.js';
import type { StoredRun } from '../../src/store/runs/runs.js';
import { writeRun } from '../../src/store/runs/write.js';
import type { Store } from '../../src/store/store.js';
import { sampleRun } from '../support/sample-run.js';
import { temporaryStore } from '../support/temporary.js';

/**
 * A step that reads a whole table, or all that a run has in it. The only table called `u` is a subquery, and the index
 * of aliases holds only the few functions that have any.
 */
const UNBOUNDED = /^SCAN (?!u$|json_each)|(?<!functions_with_aliases )\(run_id=\?\)|ANY\(/;

test.each<[string, (store: Store, run: StoredRun) => unknown]>([
  ['functionAt', (store, run) => functionAt(store, run, 1)],
  ['functionsNamed', (store, run) => functionsNamed(store, run, 'absent')],
  ['readFunctionBody', (store, run) => readFunctionBody(store, run, 1)],
  ['rangeAt', (store, run) => rangeAt(store, run, 'extents', 1)],
  ['blocksUsing', (store, run) => blocksUsing(store, run, 1)],
  ['dataUsing', (store, run) => dataUsing(store, run, 1)],
  ['usesOf', (store, run) => usesOf(store, run, 1)],
  ['pointersTo', (store, run) => pointersTo(store, run, 1)],
  ['pointersIn', (store, run) => pointersIn(store, run, 1, 0, 8)],
])('%s reads only what it needs', (_, read) => {
  const store = temporaryStore();
  const { run } = writeRun(store, sampleRun('a'));
  const spies = [vi.spyOn(store, 'all'), vi.spyOn(store, 'get')];
  read(store, run);
  const steps = spies
    .flatMap((spy) => spy.mock.calls.map(([query]) => query.compile()))
    .flatMap(({ sql, parameters }) => store.connection.prepare(`explain query plan ${sql}`).all(parameters))
    .map((step) => (step as { detail: string }).detail);
  expect(steps).not.toEqual([]);
  expect(steps.filter((step) => UNBOUNDED.test(step))).toEqual([]);
});

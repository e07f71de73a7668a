import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { FindingsTable } from '../../../schema/tables.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

export type NewFinding = Omit<FindingsTable, 'run_id' | 'id' | 'entry'>;

/** By address. */
export function readFindings(store: Store, run: StoredRun): FindingsTable[] {
  return store.all(
    sqlBuilder.selectFrom('findings').selectAll().where('run_id', '=', run.id).orderBy('address').orderBy('id'),
  );
}

/** Each takes the place of an earlier one of its check and address from the same entry, unless that is more certain. */
export function writeFindings(store: Store, run: StoredRun, entry: number, findings: readonly NewFinding[]): void {
  if (findings.length === 0) return;
  store.writeResults(`the findings in "${run.name}"`, () => {
    const stored = readFindings(store, run);
    let lastId = stored.reduce((most, { id }) => Math.max(most, id), 0);
    for (const finding of findings) {
      const earlier = stored.find(
        (row) => row.entry === entry && row.check === finding.check && row.address === finding.address,
      );
      if (earlier?.mode === 'must' && finding.mode === 'may') continue;
      store.run(
        sqlBuilder.replaceInto('findings').values({ ...finding, run_id: run.id, id: earlier?.id ?? ++lastId, entry }),
      );
    }
  });
}

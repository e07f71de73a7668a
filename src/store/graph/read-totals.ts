import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';
import type { RunTable } from './bulk-insert.js';

export function countNodes(store: Store, run: StoredRun): { functions: number; blocks: number; instructions: number } {
  const functions = rowsOf('functions', run).select(({ fn }) => fn.countAll<number>().as('functions'));
  const blocks = rowsOf('blocks', run).select(({ fn }) => [
    fn.countAll<number>().as('blocks'),
    fn<number>('total', ['instruction_count']).as('instructions'),
  ]);
  return { ...store.get(functions)!, ...store.get(blocks)! };
}

export function countByKind(store: Store, run: StoredRun, table: 'functions' | 'data', kind: string): number {
  const rows = rowsOf(table, run).where('kind', '=', kind);
  return store.column(rows.select(({ fn }) => fn.countAll<number>().as('count')))[0]!;
}

/** How many mapped bytes have each usage that occurs. */
export function bytesByUsage(store: Store, run: StoredRun): Record<string, number> {
  const totals = rowsOf('extents', run).select(({ fn }) => ['usage', fn.sum<number>('size').as('bytes')]);
  return Object.fromEntries(store.all(totals.groupBy('usage')).map(({ usage, bytes }) => [usage, bytes]));
}

function rowsOf(table: RunTable, run: StoredRun) {
  return sqlBuilder.selectFrom(table).where('run_id', '=', run.id);
}

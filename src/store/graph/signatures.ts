import { sqlBuilder } from '../../../schema/sql-builder.js';
import { type BlockSet, signature } from '../../diff/similar/signature.js';
import type { Program } from '../../partition/program.js';
import type { Store } from '../store.js';
import type { InsertRows } from './bulk-insert.js';

export function writeSignatures({
  insert,
  base,
  program,
}: {
  insert: InsertRows;
  base: number;
  program: Program;
}): void {
  const { functions, blocks } = program;
  const hashes: number[] = [];
  const owners: number[] = [];
  for (const owner of functions) {
    if (owner.kind === 'import') continue;
    for (const hash of signature(owner, blocks)) {
      hashes.push(hash);
      owners.push(base + owner.address);
    }
  }
  const order = [...hashes.keys()].sort((a, b) => hashes[a]! - hashes[b]!);
  insert('signatures', order.length, { hash: (i) => hashes[order[i]!]!, function: (i) => owners[order[i]!]! });
}

/** The functions, in all runs, that have one of these hashes in their signature and a size within bounds. */
export function candidatesQuery(hashes: readonly number[], [fewest, most]: readonly [number, number]) {
  const signed = sqlBuilder
    .selectFrom('signatures')
    .select(['run_id', 'function'])
    .distinct()
    .where('run_id', 'in', sqlBuilder.selectFrom('runs').select('id'))
    .where('hash', 'in', hashes);
  // SQLite keeps the order of a cross join, and so cannot start from the functions.
  return sqlBuilder
    .selectFrom(signed.as('s'))
    .crossJoin('functions as f')
    .crossJoin('runs as r')
    .whereRef('f.run_id', '=', 's.run_id')
    .whereRef('f.address', '=', 's.function')
    .whereRef('r.id', '=', 's.run_id')
    .where((row) => row.between('f.instruction_count', fewest, most))
    .select(['r.name as run', 'f.run_id', 'f.address', 'f.name', 'f.hash', 'f.instruction_count']);
}

export function readBlockSet(store: Store, owner: { run_id: number; address: number }): BlockSet {
  const rows = store.all(
    sqlBuilder
      .selectFrom('function_blocks as m')
      .innerJoin('blocks as b', (join) => join.onRef('b.run_id', '=', 'm.run_id').onRef('b.address', '=', 'm.block'))
      .select(['b.hash', 'b.instruction_count'])
      .where('m.run_id', '=', owner.run_id)
      .where('m.function', '=', owner.address),
  );
  return {
    hash: Uint32Array.from(rows, (row) => row.hash),
    instructionCount: Uint32Array.from(rows, (row) => row.instruction_count),
  };
}

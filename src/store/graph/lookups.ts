import type { Statement } from 'better-sqlite3';
import { sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

const TAKEN = "access = 'address' and not exists (select 1 from functions where run_id = @run and address = target)";

/** Each selects one column of addresses or sizes. */
const LOOKUPS = {
  functionsOfBlock:
    'select function from function_blocks indexed by function_blocks_by_block where run_id = @run and block = @at order by 1',
  successors: "select distinct target from flows where run_id = @run and source = @at and kind <> 'exception'",
  predecessors:
    "select distinct source from flows indexed by flows_by_target where run_id = @run and target = @at and kind <> 'exception'",
  dataSize: 'select size from data where run_id = @run and address = @at',
  /** The data items that hold a pointer into an item or to a function. */
  holders: 'select distinct data from pointers indexed by pointers_by_target where run_id = @run and target = @at',
  /** The functions that use an address within an item or a function. */
  users: 'select distinct function from refs indexed by refs_by_target where run_id = @run and target = @at',
  /** The functions that use an address from `at` up to `end`. The item that it lies in may start earlier. */
  referrers: `select distinct function from refs indexed by refs_by_target where run_id = @run and target < @end
    and target >= coalesce((select max(address) from data where run_id = @run and address <= @at), @at)
    and address >= @at and address < @end order by 1`,
  /** The functions that take an address in an item that starts from `at` up to `end`. */
  takers: `select distinct function from refs indexed by refs_by_target where run_id = @run and target >= @at
    and target < @end and access = 'address'`,
  takenAddresses: `select distinct address from refs where run_id = @run and ${TAKEN} order by 1`,
};

/** Small reads for the callbacks of a running query, which keeps its own connection to itself. */
export class Lookups {
  private readonly statements = new Map<string, Statement<object, number>>();

  constructor(private readonly store: Store) {}

  find(name: keyof typeof LOOKUPS, run: StoredRun, at = 0, end = 0): number[] {
    const statement = this.statements.get(name) ?? this.store.reader.prepare<object, number>(LOOKUPS[name]).pluck();
    this.statements.set(name, statement);
    return statement.all({ run: run.id, at, end });
  }

  /** The reads and writes of a run's instructions, relative to its base. */
  accesses({ id, base }: StoredRun): { site: number; address: number }[] {
    return this.store.reader
      .prepare<object, { site: number; address: number }>(
        "select site - @base as site, address - @base as address from refs where run_id = @id and access <> 'address'",
      )
      .all({ id, base });
  }
}

/** Of all of a run's functions, in address order. */
export function readFunctionNames(store: Store, run: StoredRun): { addresses: number[]; names: string[] } {
  const rows = sqlBuilder.selectFrom('functions').select(['address', 'name']).where('run_id', '=', run.id);
  const list = (name: string) => sql<string>`json_group_array(${sql.ref(name)})`;
  const { addresses, names } = store.get(
    sqlBuilder
      .selectFrom(rows.orderBy('address').as('ordered'))
      .select([list('address').as('addresses'), list('name').as('names')]),
  )!;
  return { addresses: JSON.parse(addresses), names: JSON.parse(names) };
}

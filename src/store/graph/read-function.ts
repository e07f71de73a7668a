import { sql } from 'kysely';
import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { AddressColumn, FunctionsTable } from '../../../schema/tables.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';

/** Above every character that a name goes on with, so that a prefix is a range of the index. */
const LAST_CHARACTER = '\u{10ffff}';

const functionsOf = (run: StoredRun) => sqlBuilder.selectFrom('functions').where('run_id', '=', run.id);

export function functionAt(store: Store, run: StoredRun, address: AddressColumn): FunctionsTable | undefined {
  return store.get(functionsOf(run).selectAll().where('address', '=', address));
}

/** By name or symbol; failing that, by an alias, or a demangled name without its parameter list. In address order. */
export function functionsNamed(store: Store, run: StoredRun, name: string): FunctionsTable[] {
  const all = functionsOf(run).selectAll();
  const exact = store.all(all.where('name', '=', name).union(all.where('symbol', '=', name)));
  const [first, last] = [`${name}(`, `${name}(${LAST_CHARACTER}`];
  const overloads = all.where('name', '>=', first).where('name', '<', last);
  const found = exact.length > 0 ? exact : functionsWithAlias(store, run, name);
  const overloaded = () => [...store.all(overloads), ...withAliasBetween(store, run, first, last)];
  const distinct = new Map((found.length > 0 ? found : overloaded()).map((row) => [row.address, row]));
  return [...distinct.values()].sort((a, b) => a.address - b.address);
}

export function functionsWithAlias(store: Store, run: StoredRun, name: string): FunctionsTable[] {
  return withAliasBetween(store, run, name, name);
}

function withAliasBetween(store: Store, run: StoredRun, first: string, last: string): FunctionsTable[] {
  // The index holds only the functions that have any, and SQLite must see that in the text.
  const hasOne = sql<boolean>`aliases <> '[]'
    and exists (select 1 from json_each(aliases) where value between ${first} and ${last})`;
  return store.all(functionsOf(run).selectAll().where(hasOne));
}

export function functionNames(store: Store, run: StoredRun): string[] {
  return store.column(functionsOf(run).select('name'));
}

/** One function's blocks, and the edges and references that leave them, each in address order. */
export function readFunctionBody(store: Store, run: StoredRun, address: AddressColumn) {
  const members = sqlBuilder
    .selectFrom('function_blocks')
    .select('block')
    .where('run_id', '=', run.id)
    .where('function', '=', address);
  const blocks = sqlBuilder
    .selectFrom('blocks')
    .selectAll()
    .where('run_id', '=', run.id)
    .where('address', 'in', members)
    .orderBy('address');
  const flows = sqlBuilder
    .selectFrom('flows')
    .select(['source', 'target', 'kind'])
    .where('run_id', '=', run.id)
    .where('source', 'in', members)
    .orderBy('source')
    .orderBy('target');
  const calls = sqlBuilder
    .selectFrom('call_sites as c')
    .innerJoin('functions as f', (join) => join.onRef('f.run_id', '=', 'c.run_id').onRef('f.address', '=', 'c.callee'))
    .select(['c.site', 'c.callee', 'c.kind', 'f.name'])
    .where('c.run_id', '=', run.id)
    .where('c.caller', '=', address)
    .orderBy('c.site');
  const references = sqlBuilder
    .selectFrom('refs as r')
    .leftJoin('data as d', (join) => join.onRef('d.run_id', '=', 'r.run_id').onRef('d.address', '=', 'r.target'))
    .leftJoin('functions as f', (join) => join.onRef('f.run_id', '=', 'r.run_id').onRef('f.address', '=', 'r.target'))
    .select(['r.site', 'r.address', 'r.access', 'r.target', 'r.field', 'd.size', 'd.text'])
    .select(({ fn }) => fn<string>('coalesce', ['d.name', 'f.name']).as('name'))
    .where('r.run_id', '=', run.id)
    .where('r.function', '=', address)
    .orderBy('r.site');
  return store.read(() => ({
    blocks: store.all(blocks),
    flows: store.all(flows),
    calls: store.all(calls),
    references: store.all(references),
  }));
}

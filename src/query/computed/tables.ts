/** Lets SQL read what is computed: a table-valued function for each such label and edge, and a scalar one for properties. */
import type { Database } from 'better-sqlite3';
import { LABELS, RELATIONSHIPS } from '../../../schema/catalogue.js';
import { type Edge, isComputed, type Label } from '../../../schema/catalogue-model.js';
import { ANY_END } from '../search/search.js';
import { type SqlValue, toSqlValue } from '../stored-value.js';
import type { Key, NodeFilter, Provider, Providers } from './provider.js';

/** The scalar function that takes the id of a label or an edge, the name of a property, and a key. */
export const COMPUTED_PROPERTY = 'computed';

type EndPart = number | typeof ANY_END;

let current: Providers | undefined;

/** For the query that reads its next row now. Several may be open, but only one runs at a time. */
export function setProviders(providers: Providers | undefined): void {
  current = providers;
}

export function addComputedTables(connection: Database): void {
  for (const label of LABELS.filter(isComputed)) addLabel(connection, label);
  for (const edge of RELATIONSHIPS.flatMap(({ edges }) => edges).filter(isComputed)) addEdge(connection, edge);
  connection.function(
    COMPUTED_PROPERTY,
    { deterministic: true, varargs: true },
    (id: string, name: string, ...key: (number | null)[]): SqlValue =>
      key.includes(null) ? null : toSqlValue(providerOf(id, key[0]!).property!(name, key as Key)),
  );
}

function providerOf(id: string, run: number): Provider {
  const provider = current?.get(run)?.[id];
  if (!provider) throw new Error(`${id} of run ${run} was not opened`);
  return provider;
}

/** `wanted` is a JSON object of lists. */
function addLabel(connection: Database, { id, key }: Label): void {
  connection.table(id, {
    parameters: ['of_run', 'low', 'high', 'wanted'],
    columns: [...key],
    *rows(...given) {
      if (given.includes(null)) return;
      const [run, low, high, json] = given as [number, number, number, string];
      const lists = Object.entries<(string | number | null)[] | null>(JSON.parse(json));
      const wanted: NodeFilter['wanted'] = new Map(lists.map(([name, values]) => [name, new Set(values)]));
      const runId = BigInt(run);
      for (const node of providerOf(id, run).nodes!({ low, high, wanted })) yield [runId, BigInt(node)];
    },
  });
}

/** One of the two ends may be left open. */
function addEdge(connection: Database, { id, key }: Edge): void {
  connection.table(id, {
    parameters: ['start_run', 'start_key', 'end_run', 'end_key'],
    columns: [...key],
    *rows(...given) {
      if (given.includes(null)) return;
      for (const row of relationships(id, ...(given as [EndPart, EndPart, EndPart, EndPart]))) yield row.map(BigInt);
    },
  });
}

function relationships(id: string, run: EndPart, start: EndPart, endRun: EndPart, end: EndPart): Iterable<Key> {
  if (run === ANY_END || start === ANY_END) return providerOf(id, endRun as number).to!(end as number);
  const provider = providerOf(id, run);
  if (endRun === ANY_END || end === ANY_END || !provider.between) return provider.from!(start);
  return provider.between(start, endRun, end);
}

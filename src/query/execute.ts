import type { Database } from 'better-sqlite3';
import { BingraphError } from '../base/errors.js';
import type { Row } from '../base/rows.js';
import type { CompiledQuery } from './compile.js';
import type { Providers } from './computed/provider.js';
import { addComputedTables, setProviders } from './computed/tables.js';
import { HOST_FUNCTIONS } from './functions/host-functions.js';
import { TOO_LARGE } from './limits.js';
import { addSearchTable, beginSearches } from './search/search-table.js';
import type { SqlValue } from './stored-value.js';

/** The limits that a well-formed query can still run into. */
const LIMITS: readonly (readonly [message: RegExp, explanation: string])[] = [
  [/integer overflow/, 'the result overflows a 64-bit integer; use toFloat()'],
  [/too big/, 'a list or an OPTIONAL MATCH grew beyond what SQLite holds in one value; narrow the pattern'],
  [/at most \d+ tables|too many|too large|too deep|stack (overflow|size)|Recursion limit/, TOO_LARGE],
];

const prepared = new WeakSet<Database>();

/** Runs as it is read. The connection cannot write until the rows end or the loop over them is left. */
export function* execute(
  connection: Database,
  query: CompiledQuery,
  connectAgain: () => Database,
  providers: Providers,
): Generator<Row> {
  const decoders = query.columns.map((column) => column.decode);
  const statement = withHostFunctions(connection).prepare<unknown[], SqlValue[]>(query.sql).raw().safeIntegers();
  const endSearches = beginSearches(query.searches, connection, () => withHostFunctions(connectAgain()));
  try {
    setProviders(providers);
    for (const row of statement.iterate(query.parameters)) {
      yield decoders.map((decode, index) => decode(row[index]!));
      // Another query may have run meanwhile.
      setProviders(providers);
    }
  } finally {
    endSearches();
    setProviders(undefined);
  }
}

/** SQLite's plan, a step a line, indented by depth. */
export function queryPlan(connection: Database, { sql, parameters }: CompiledQuery): string[] {
  const statement = withHostFunctions(connection).prepare<unknown[], { id: number; parent: number; detail: string }>(
    `explain query plan ${sql}`,
  );
  const depths = new Map<number, number>();
  return statement.all(parameters).map(({ id, parent, detail }) => {
    const depth = (depths.get(parent) ?? -1) + 1;
    depths.set(id, depth);
    return '  '.repeat(depth) + detail;
  });
}

/** A `BingraphError` if the query ran into a limit, and otherwise the error itself. */
export function explainLimit(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof BingraphError) return error;
  const explanation = LIMITS.find(([message]) => message.test(error.message))?.[1];
  return explanation ? new BingraphError(explanation, { cause: error }) : error;
}

function withHostFunctions(connection: Database): Database {
  if (prepared.has(connection)) return connection;
  for (const { name, call } of HOST_FUNCTIONS) {
    connection.function(name, { deterministic: true, varargs: true, safeIntegers: true }, call);
  }
  addSearchTable(connection);
  addComputedTables(connection);
  prepared.add(connection);
  return connection;
}

import type { Database, Statement } from 'better-sqlite3';
import { formatAddress } from '../base/address.js';
import { BingraphError } from '../base/errors.js';
import type { Row, Rows, Value } from '../base/rows.js';
import { explainSqliteError, resultCode } from './file/sqlite-errors.js';
import type { Store } from './store.js';

export type SqlParameter = null | bigint | number | string;

interface SqlStatement {
  readonly text: string;
  /** Its tokens, without the comments. */
  readonly tokens: readonly string[];
}

const TOKEN = /--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|[$:@]?[\w$\u0080-\uffff]+|\S/g;
const COMMENT = /^(--|\/\*)/;
/** Judged before SQLite sees the text, because some pragmas take effect as they are compiled. */
const READING_START = /^(explain (query plan )?)?(select|with|values)\b/i;
/** The result codes of a fault in the statement, rather than in the file. */
const STATEMENT_FAULTS = ['ERROR', 'MISMATCH', 'RANGE', 'TOOBIG', 'AUTH', 'READONLY'];

export function splitSql(text: string): SqlStatement[] {
  const statements: SqlStatement[] = [];
  let start = 0;
  let tokens: string[] = [];
  const endAt = (end: number) => {
    if (tokens.length > 0) statements.push({ text: text.slice(start, end), tokens });
    [start, tokens] = [end + 1, []];
  };
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === ';') endAt(index);
    else if (!COMMENT.test(token)) tokens.push(token);
  }
  endAt(text.length);
  return statements;
}

/** Checks a user's statement now, and runs it as its rows are read, on a connection that cannot write. */
export function readWithSql(
  store: Store,
  { text, tokens }: SqlStatement,
  parameters: Readonly<Record<string, SqlParameter>>,
): Rows {
  if (!READING_START.test(tokens.slice(0, 4).join(' '))) throw notReading(tokens[0]!);
  function* using<Item>(read: (statement: Statement<unknown[], unknown[]>) => Iterable<Item>): Generator<Item> {
    const connection = connectReadOnly(store);
    try {
      const statement = connection.prepare<unknown[], unknown[]>(text);
      if (!statement.reader || !statement.readonly) throw notReading('a statement that writes');
      yield* read(statement.raw().safeIntegers().bind(parameters));
    } catch (error) {
      throw explainFailure(error, store.path);
    } finally {
      connection.close();
    }
  }
  const names = [...using((statement) => statement.columns().map((column) => column.name))];
  return { columns: madeUnique(names), rows: { [Symbol.iterator]: () => using(rowsOf) } };
}

function connectReadOnly(store: Store): Database {
  const connection = store.connectAgain();
  connection.pragma('query_only = on');
  return connection.function('hex_address', { deterministic: true, safeIntegers: true }, hexAddress);
}

function hexAddress(address: unknown): string | null {
  if (address === null) return null;
  if (typeof address === 'bigint') return formatAddress(address);
  throw new BingraphError('hex_address() takes an integer; give it an address column');
}

function* rowsOf(statement: Statement<unknown[], unknown[]>): Generator<Row> {
  for (const row of statement.iterate()) yield row.map(toValue);
}

function toValue(stored: unknown): Value {
  if (typeof stored === 'bigint') return Number.isSafeInteger(Number(stored)) ? Number(stored) : stored;
  // JSON has no infinity, and would print null.
  if (typeof stored === 'number' && !Number.isFinite(stored)) return String(stored);
  return Buffer.isBuffer(stored) ? stored.toString('hex') : (stored as Value);
}

/** A JSON reader would keep only the last of two columns of one name. */
function madeUnique(names: readonly string[]): string[] {
  const taken = new Set<string>();
  for (const name of names) {
    let unique = name;
    for (let number = 2; taken.has(unique); number++) unique = `${name}:${number}`;
    taken.add(unique);
  }
  return [...taken];
}

function notReading(what: string): BingraphError {
  return new BingraphError(`only SELECT, WITH, VALUES and EXPLAIN can run, since SQL is read-only here; not ${what}`);
}

function explainFailure(error: unknown, path: string): unknown {
  if (!STATEMENT_FAULTS.includes(resultCode(error))) return explainSqliteError(error, path);
  const { message } = error as Error;
  const cure = /^no such (table|column)/.test(message) ? '; "SELECT sql FROM sqlite_schema" shows the tables' : '';
  return new BingraphError(`SQLite: ${message}${cure}`, { cause: error });
}

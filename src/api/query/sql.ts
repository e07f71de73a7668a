import { BingraphError } from '../../base/errors.js';
import { parseAddress } from '../../base/parse-address.js';
import type { Rows } from '../../base/rows.js';
import type { Store } from '../../store/store.js';
import { readWithSql, type SqlParameter, splitSql } from '../../store/user-sql.js';
import { rejectUnusedParameters } from './unused-parameters.js';

const NAMED_PARAMETER = /^[$:@]./;
const INTEGER = /^-?\d+$/;
const FLOAT = /^-?(\d+\.\d*|\.\d+|\d+(?=e))(e[+-]?\d+)?$/i;
const QUOTED = /^'(.*)'$/s;
const WORDS = new Map<string, SqlParameter>([
  ['null', null],
  ['true', 1n],
  ['false', 0n],
]);

export interface SqlOptions {
  /** For `$name`, `:name` or `@name`. A bigint from 2^63 up becomes negative, as addresses are stored. */
  readonly parameters?: Readonly<Record<string, SqlParameter>>;
  /** Parameters as a user typed them: each is a literal if it reads as one, and otherwise a string. */
  readonly textParameters?: Readonly<Record<string, string>>;
}

/** A result for each statement. All are checked first, and each runs as its rows are read. */
export function sql(store: Store, text: string, { parameters = {}, textParameters = {} }: SqlOptions = {}): Rows[] {
  const statements = splitSql(text);
  if (statements.length === 0) throw new BingraphError('there is no statement; give one such as "SELECT * FROM runs"');
  const tokens = statements.flatMap((statement) => statement.tokens);
  if (tokens.includes('?')) throw new BingraphError('"?" takes no value here; name the parameter, as in $name');
  const used = tokens.filter((token) => NAMED_PARAMETER.test(token)).map((token) => token.slice(1));
  rejectUnusedParameters(Object.keys(textParameters), used);
  const values = used.map((name) => {
    if (Object.hasOwn(parameters, name)) return [name, stored(parameters[name]!, name)];
    if (Object.hasOwn(textParameters, name)) return [name, stored(readLiteral(textParameters[name]!), name)];
    throw new BingraphError(`$${name} has no value; give it one with --param ${name}=VALUE`);
  });
  return store.explained(() => statements.map((each) => readWithSql(store, each, Object.fromEntries(values))));
}

function readLiteral(text: string): SqlParameter {
  const word = WORDS.get(text.toLowerCase());
  if (word !== undefined) return word;
  if (INTEGER.test(text)) return BigInt(text);
  return FLOAT.test(text) ? Number(text) : (parseAddress(text) ?? QUOTED.exec(text)?.[1] ?? text);
}

function stored(value: SqlParameter, name: string): SqlParameter {
  if (typeof value !== 'bigint') return Number.isSafeInteger(value) ? BigInt(value!) : value;
  const signed = BigInt.asIntN(64, value);
  if (value === signed || value === BigInt.asUintN(64, value)) return signed;
  throw new BingraphError(`$${name} does not fit 64 bits; to mean text, put it in 'quotes'`);
}

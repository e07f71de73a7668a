import { sql } from 'kysely';
import { BingraphError } from '../../base/errors.js';
import { embedded, jsonArray, type Sql, type Term } from '../sql/term.js';
import { MAX_INTEGER, MIN_INTEGER, parseArray, type SqlValue, type Stored, toSqlValue } from '../stored-value.js';
import { BUILTINS } from './builtins.js';
import { OPERATORS } from './operators.js';
import type { Accepted, Evaluate, Overload } from './overload.js';
import { TYPED_FUNCTIONS } from './typed-functions.js';

/** JavaScript that compiled SQL calls by name. It takes integers as bigints. */
interface HostFunction {
  readonly name: string;
  call(...operands: SqlValue[]): SqlValue;
}

const HOSTED = new Map<Overload, HostFunction>(
  [...OPERATORS, ...BUILTINS].flatMap(([name, overloads]) =>
    overloads.flatMap((overload) =>
      'evaluate' in overload ? [[overload, host(name, overload, overload.evaluate)] as const] : [],
    ),
  ),
);

/** Cuts a list into about as many lists as each has items. */
export const CHUNKS: HostFunction = {
  name: 'chunks',
  call: (list) => {
    if (list === null) return null;
    const items = parseArray(list as string);
    const size = Math.ceil(Math.sqrt(items.length)) || 1;
    const length = Math.ceil(items.length / size);
    return toSqlValue(Array.from({ length }, (_, index) => items.slice(index * size, (index + 1) * size)));
  },
};

export const HOST_FUNCTIONS: readonly HostFunction[] = [...HOSTED.values(), ...TYPED_FUNCTIONS, CHUNKS];

/** Undefined for an overload that is SQL. */
export function callNow(overload: Overload, operands: readonly Stored[]): Stored | undefined {
  const values = operands.map((operand, index) =>
    toSqlValue(overload.parameters[index] === 'any' ? [operand] : operand),
  );
  const result = HOSTED.get(overload)?.call(...values);
  // A list would come back as text.
  return typeof result === 'string' ? undefined : result;
}

export function callSql(overload: Overload, operands: readonly Term[]): Sql {
  if ('sql' in overload) return overload.sql(...operands);
  // An operand of any type travels in an array, since JSON text alone could be a list or a string.
  const values = operands.map((operand, index) =>
    overload.parameters[index] === 'any' ? jsonArray([embedded(operand)]) : operand.sql,
  );
  return sql`${sql.id(HOSTED.get(overload)!.name)}(${sql.join(values)})`;
}

function host(name: string, { parameters, result }: Overload, evaluate: Evaluate): HostFunction {
  const wraps = typeof result !== 'function' && result.kind === 'address';
  return {
    name: `${name}:${parameters.join(',')}`,
    call: (...values) => {
      const operands = values.map((value, index) => decode(value, parameters[index]!));
      return operands.includes(null) ? null : encode(evaluate(...(operands as never[])), name, wraps);
    },
  };
}

function decode(value: SqlValue, accepted: Accepted): Stored {
  if (value === null) return null;
  if (accepted === 'address') return BigInt.asUintN(64, value as bigint);
  if (accepted === 'list') return parseArray(value as string);
  return accepted === 'any' ? parseArray(value as string)[0]! : value;
}

function encode(value: Stored | boolean, name: string, wraps: boolean): SqlValue {
  if (typeof value === 'boolean') return BigInt(value);
  if (typeof value === 'number' && !Number.isFinite(value)) {
    throw new BingraphError(`${name} gave ${value}, which is not supported as a value; guard it with CASE or WHERE`);
  }
  if (typeof value !== 'bigint') return toSqlValue(value);
  if (wraps) return BigInt.asIntN(64, value);
  if (value >= MIN_INTEGER && value <= MAX_INTEGER) return value;
  throw new BingraphError(`${name} gave ${value}, which overflows a 64-bit integer; use toFloat() or toAddress()`);
}

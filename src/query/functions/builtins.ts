import { sql } from 'kysely';
import { formatAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import {
  ADDRESS,
  BOOLEAN,
  elementOf,
  FLOAT,
  INTEGER,
  listOf,
  NULL,
  STRING,
  type Type,
  unifyAll,
} from '../check/types.js';
import { endNode, entityName } from '../sql/entities.js';
import { isNamed } from '../sql/named.js';
import { itemAt, jsonArray, unlessNull } from '../sql/term.js';
import { numberText, type Stored } from '../stored-value.js';
import { BITWISE_XOR } from './arithmetic.js';
import { type Accepted, inJs, inSql, type Overload, type OverloadTable } from './overload.js';
import { RANGE_PREDICATES } from './ranges.js';

type List = readonly Stored[];
type Numeric = bigint | number;

const LONGEST_RANGE = 10_000_000n;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const WHOLE = /^([+-]?\d+|0x[\da-f]+)$/i;

const TRUTHS = new Map([
  ['true', true],
  ['false', false],
]);

const same = (type: Type) => type;
const unchanged = (accepted: Accepted, result: Type) => inSql([accepted], result, (value) => value.sql);
const onText = (change: (text: string) => string) => [inJs(['string'], STRING, change)];
const onFloat = (compute: (value: number) => number) => [
  inJs(['number'], FLOAT, (value: Numeric) => compute(Number(value))),
];

function count(value: bigint): number {
  if (value < 0n) throw new BingraphError(`a position or a length in a string cannot be ${value}; give 0 or more`);
  return Number(value);
}

/** Positions count code points, as size() does. */
function substring(text: string, start: bigint, length?: bigint): string {
  return [...text].slice(count(start), length === undefined ? undefined : count(start) + count(length)).join('');
}

function range(first: bigint, last: bigint, step = 1n): List {
  if (step === 0n) throw new BingraphError('range() cannot step by 0');
  const length = (last - first) * step < 0n ? 0n : (last - first) / step + 1n;
  if (length > LONGEST_RANGE)
    throw new BingraphError(`range() makes at most ${LONGEST_RANGE} items; take larger steps`);
  return Array.from({ length: Number(length) }, (_, index) => first + BigInt(index) * step);
}

function parseFloatText(text: string): number | null {
  return DECIMAL.test(text.trim()) ? Number(text) : null;
}

function parseInteger(text: string): bigint | null {
  if (WHOLE.test(text.trim())) return BigInt(text);
  const float = parseFloatText(text);
  return float !== null && Number.isFinite(float) ? truncated(float) : null;
}

function truncated(value: Numeric): bigint {
  return typeof value === 'bigint' ? value : BigInt(Math.trunc(value));
}

function pathPart(part: 'node' | 'relationship', index: number): Overload[] {
  return [
    inSql(
      ['path'],
      (path) => listOf(path.kind === 'path' ? path[part] : NULL),
      (path) => itemAt(path.sql, index),
    ),
  ];
}

function nodeAt(side: 'from' | 'to'): Overload[] {
  const result = (type: Type): Type =>
    type.kind === 'relationship'
      ? { kind: 'node', tables: [...new Set(type.tables.map((edge) => edge[side].label))] }
      : NULL;
  return [inSql(['relationship'], result, (relationship) => endNode(relationship, side))];
}

const FUNCTIONS: Record<string, Overload[]> = {
  coalesce: [
    {
      parameters: ['any'],
      variadic: true,
      result: (...types) => unifyAll(types),
      sql: (...values) => sql`coalesce(${sql.join(values.map((value) => value.sql))}, null)`,
    },
  ],
  size: [
    // SQLite's length() stops at a NUL.
    inJs(['string'], INTEGER, (text: string) => BigInt([...text].length)),
    inSql(['list'], INTEGER, (list) => sql`json_array_length(${list.sql})`),
  ],

  isEmpty: [
    inSql(['string'], BOOLEAN, (text) => sql`(${text.sql} = '')`),
    inSql(['list'], BOOLEAN, (list) => sql`(json_array_length(${list.sql}) = 0)`),
  ],

  toLower: onText((text) => text.toLowerCase()),
  toUpper: onText((text) => text.toUpperCase()),
  trim: onText((text) => text.trim()),
  lTrim: onText((text) => text.trimStart()),
  rTrim: onText((text) => text.trimEnd()),
  replace: [
    inJs(['string', 'string', 'string'], STRING, (text: string, old: string, by: string) =>
      old === '' ? ['', ...text, ''].join(by) : text.replaceAll(old, () => by),
    ),
  ],
  substring: [
    inJs(['string', 'integer'], STRING, substring),
    inJs(['string', 'integer', 'integer'], STRING, substring),
  ],
  left: [inJs(['string', 'integer'], STRING, (text: string, length: bigint) => substring(text, 0n, length))],
  right: [
    inJs(['string', 'integer'], STRING, (text: string, length: bigint) =>
      count(length) === 0 ? '' : [...text].slice(-count(length)).join(''),
    ),
  ],
  split: [
    inJs(['string', 'string'], listOf(STRING), (text: string, at: string) => (at === '' ? [...text] : text.split(at))),
  ],
  reverse: [...onText((text) => [...text].reverse().join('')), inJs(['list'], same, (list: List) => list.toReversed())],

  head: [inSql(['list'], elementOf, (list) => itemAt(list.sql, 0))],
  last: [inJs(['list'], elementOf, (list: List) => list.at(-1) ?? null)],
  tail: [inJs(['list'], same, (list: List) => list.slice(1))],
  range: [
    inJs(['integer', 'integer'], listOf(INTEGER), range),
    inJs(['integer', 'integer', 'integer'], listOf(INTEGER), range),
  ],

  abs: [inJs(['number'], same, (value: Numeric) => (value < 0 ? -value : value))],
  sign: [inSql(['number'], INTEGER, (value) => sql`sign(${value.sql})`)],
  ceil: onFloat(Math.ceil),
  floor: onFloat(Math.floor),
  round: onFloat(Math.round),
  sqrt: onFloat(Math.sqrt),
  exp: onFloat(Math.exp),
  log: onFloat(Math.log),
  log10: onFloat(Math.log10),
  bitwise_xor: BITWISE_XOR,

  toString: [
    unchanged('string', STRING),
    inJs(['number'], STRING, numberText),
    inJs(['address'], STRING, formatAddress),
    inJs(['boolean'], STRING, (value: bigint) => String(value === 1n)),
  ],
  toInteger: [
    inJs(['number'], INTEGER, truncated),
    inJs(['string'], INTEGER, parseInteger),
    inJs(['address'], INTEGER, truncated),
    unchanged('boolean', INTEGER),
  ],
  toFloat: [...onFloat(Number), inJs(['string'], FLOAT, parseFloatText)],
  toBoolean: [
    unchanged('boolean', BOOLEAN),
    inSql(['integer'], BOOLEAN, (value) => sql`(${value.sql} <> 0)`),
    inJs(['string'], BOOLEAN, (text: string) => TRUTHS.get(text.trim().toLowerCase()) ?? null),
  ],
  toAddress: [unchanged('address', ADDRESS), unchanged('integer', ADDRESS), inJs(['string'], ADDRESS, parseInteger)],
  hex: [inJs(['address'], STRING, formatAddress), inJs(['integer'], STRING, formatAddress)],

  ...RANGE_PREDICATES,

  labels: [inSql(['node'], listOf(STRING), (node) => unlessNull(node, jsonArray([entityName(node)])))],
  named: [inSql(['node', 'string'], BOOLEAN, isNamed)],
  type: [inSql(['relationship'], STRING, entityName)],
  startNode: nodeAt('from'),
  endNode: nodeAt('to'),
  nodes: pathPart('node', 0),
  relationships: pathPart('relationship', 1),
  length: [inSql(['path'], INTEGER, (path) => sql`json_array_length(${path.sql}, '$[1]')`)],
};

export const FUNCTION_NAMES = Object.keys(FUNCTIONS);

/** By name in lower case. */
export const BUILTINS: OverloadTable = new Map(FUNCTION_NAMES.map((name) => [name.toLowerCase(), FUNCTIONS[name]!]));

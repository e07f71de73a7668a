import { QueryError, type Span } from '../query-error.js';
import { MAX_INTEGER, MIN_INTEGER } from '../stored-value.js';
import type { Scalar } from '../syntax/tree.js';
import type { Constant } from './checked-tree.js';
import { mapOf } from './map-value.js';
import { listFrom } from './mixed.js';
import { ADDRESS, BOOLEAN, FLOAT, INTEGER, NULL, STRING, type Type } from './types.js';

export type Literal = Scalar | readonly Literal[] | Map<string, Literal>;

export function constant(value: Literal, span: Span): Constant {
  const typed = (type: Type, stored: Constant['value']): Constant => ({ kind: 'constant', type, value: stored });
  if (value === null) return typed(NULL, null);
  if (typeof value === 'boolean') return typed(BOOLEAN, BigInt(value));
  if (typeof value === 'string') return typed(STRING, value);
  if (typeof value === 'number') return typed(FLOAT, value);
  if (value instanceof Map)
    return mapOf(
      [...value].map(([key, item]) => [key, constant(item, span)]),
      false,
    ) as Constant;
  if (typeof value === 'object') return listFrom(value.map((item) => constant(item, span))) as Constant;
  if (value >= MIN_INTEGER && value <= MAX_INTEGER) return typed(INTEGER, value);
  if (value === BigInt.asUintN(64, value)) return typed(ADDRESS, BigInt.asIntN(64, value));
  throw new QueryError('this number does not fit in 64 bits', span);
}

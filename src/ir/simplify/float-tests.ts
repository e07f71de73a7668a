/** Any logic over comparisons of two floats is a set of the four ways in which they can stand to each other. */
import type { Op, Value } from '../value.js';
import type { Builder } from './pool.js';

const [LESS, EQUAL, GREATER, UNORDERED, ANY] = [1, 2, 4, 8, 15];

const HOLDS_WHEN: Partial<Record<Op, number>> = {
  'float.lt': LESS,
  'float.le': LESS | EQUAL,
  'float.eq': EQUAL,
  'float.unordered': UNORDERED,
};

interface Test {
  readonly a: Value;
  readonly b: Value;
  readonly ways: number;
}

export function combineFloatTests(x: Builder, operator: 'and' | 'or' | 'xor', a: Value, b: Value): Value | undefined {
  const test = combined(operator, testOf(a), b);
  return test && spelled(x, test);
}

function testOf(value: Value): Test | undefined {
  const inner = value.op === 'not' ? value.a : value;
  const ways = HOLDS_WHEN[inner.op];
  const isPair = inner.op === 'or' && inner.a.op === 'float.eq';
  const test = ways ? { a: inner.a, b: inner.b, ways } : isPair ? combined('or', testOf(inner.a), inner.b) : undefined;
  return test && inner !== value ? { ...test, ways: test.ways ^ ANY } : test;
}

function combined(operator: 'and' | 'or' | 'xor', first: Test | undefined, other: Value): Test | undefined {
  const second = first && testOf(other);
  if (!first || !second) return undefined;
  const isSwapped = first.a !== second.a;
  if (isSwapped ? first.a !== second.b || first.b !== second.a : first.b !== second.b) return undefined;
  const { ways } = second;
  const aligned = isSwapped ? (ways & (EQUAL | UNORDERED)) | ((ways & LESS) << 2) | ((ways & GREATER) >> 2) : ways;
  return {
    ...first,
    ways: { and: first.ways & aligned, or: first.ways | aligned, xor: first.ways ^ aligned }[operator],
  };
}

function spelled(x: Builder, { a, b, ways }: Test): Value {
  switch (ways) {
    case 0:
      return x.integer(1, 0);
    case LESS:
    case LESS | EQUAL:
      return x.float(ways === LESS ? 'lt' : 'le', 1, [a, b]);
    case GREATER:
    case GREATER | EQUAL:
      return x.float(ways === GREATER ? 'lt' : 'le', 1, [b, a]);
    case EQUAL:
    case UNORDERED:
      return x.float(ways === EQUAL ? 'eq' : 'unordered', 1, [a, b]);
    case EQUAL | UNORDERED:
      return x.share('or', 1, 0, x.float('eq', 1, [a, b]), x.float('unordered', 1, [a, b]));
    default:
      return x.unary('not', spelled(x, { a, b, ways: ways ^ ANY }));
  }
}

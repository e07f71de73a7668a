/**
 * Sums and products. A sum keeps its constant or its base address last and outermost, as in `(p + i) + 8` and
 * `i + table`, so that equal addresses are one value however the code builds them.
 */
import { isConstant, type Value } from '../value.js';
import type { Builder } from './pool.js';

export const isBase = ({ op }: Value): boolean => op === 'stack' || op === 'address' || op === 'import';

const isFixed = (value: Value) => value.op === 'constant' || isBase(value);

/** Beyond this, a constant is no distance between addresses. */
const FARTHEST = 2 ** 33;

export function sum(x: Builder, a: Value, b: Value): Value | undefined {
  if (b.op === 'constant') {
    if (b.number === 0) return a;
    if (isBase(a)) return Math.abs(b.number) < FARTHEST ? moved(x, a, b.number) : undefined;
  } else if (isBase(b) && isBase(a)) return undefined;
  if (a.op === 'add' && isFixed(a.b)) {
    if (!isFixed(b)) return x.binary('add', x.binary('add', a.a, b), a.b);
    const rest = isBase(a.b) && isBase(b) ? undefined : x.binary('add', a.b, b);
    return rest && isFixed(rest) ? x.binary('add', a.a, rest) : undefined;
  }
  if (b.op === 'add' && isFixed(b.b)) return x.binary('add', x.binary('add', a, b.a), b.b);
  if (b.op === 'stack' && x.anchors.has(b.number)) {
    const start = x.anchors.get(b.number)!;
    return x.share('add', a.bits, 0, x.binary('add', a, x.integer(a.bits, b.number - start)), x.stack(start));
  }
  if (b.op === 'negate') return x.binary('sub', a, b.a);
  if (a.op === 'negate' && b.op !== 'constant') return x.binary('sub', b, a.a);
  if (a.op === 'sub' && a.b === b) return a.a;
  return combined(x, a, b, 1n);
}

function moved(x: Builder, base: Value, distance: number): Value {
  const number = base.number + distance;
  return base.op === 'stack'
    ? x.stack(number)
    : base.op === 'address'
      ? x.address(number)
      : x.imported(base.name, number);
}

export function difference(x: Builder, a: Value, b: Value): Value | undefined {
  if (a === b) return x.integer(a.bits, 0);
  if (b.op === 'constant') return x.binary('add', a, x.unary('negate', b));
  if (isConstant(a, 0)) return x.unary('negate', b);
  if (isBase(a) && a.op === b.op && a.name === b.name) return x.integer(a.bits, a.number - b.number);
  if (a.op === 'add' && a.a === b) return a.b;
  if (a.op === 'add' && a.b === b) return a.a;
  if (b.op === 'sub' && b.a === a) return b.b;
  if (a.op === 'add' && a.b.op === 'constant') return x.binary('add', x.binary('sub', a.a, b), a.b);
  if (b.op === 'add' && b.b.op === 'constant') return x.binary('sub', x.binary('sub', a, b.a), b.b);
  return combined(x, a, b, -1n);
}

export function product(x: Builder, a: Value, b: Value): Value | undefined {
  if (b.op !== 'constant') return undefined;
  if (b.number === 0) return b;
  if (b.number === 1) return a;
  if (b.number === -1) return x.unary('negate', a);
  return isScaled(a) ? x.binary('mul', a.a, x.constant(a.bits, factorOf(a) * b.constant)) : undefined;
}

const isScaled = (value: Value) =>
  (value.op === 'mul' && value.b.op === 'constant') ||
  (value.op === 'shl' && value.b.op === 'constant' && value.b.constant < value.bits);

const factorOf = (scaled: Value) => (scaled.op === 'mul' ? scaled.b.constant : 1n << scaled.b.constant);

/** Two multiples of one value, as compilers spell a product by a constant. */
function combined(x: Builder, a: Value, b: Value, sign: bigint): Value | undefined {
  const [first, second] = [isScaled(a) ? a.a : a, isScaled(b) ? b.a : b];
  if (first !== second || a.bits === 1) return undefined;
  const factor = (first === a ? 1n : factorOf(a)) + sign * (second === b ? 1n : factorOf(b));
  return x.binary('mul', first, x.constant(a.bits, factor));
}

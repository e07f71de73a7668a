/** Bitwise operators and shifts. */
import { isConstant, type Value } from '../value.js';
import type { Builder } from './pool.js';

const PAGE_SIZE = 4096;
/** No object on the stack asks for more alignment than this by setting low bits. */
const MOST_LOW_BITS = 64;

/** How far the stack pointer at entry is from being aligned: by the return address, where a call pushes one. */
const misalignment = ({ view: { isa } }: Builder) => (isa.convention.linkRegister === null ? isa.pointerSize : 0);

export function conjunction(x: Builder, a: Value, b: Value): Value | undefined {
  if (a === b) return a;
  if (b.op !== 'constant') return undefined;
  if (b.number === 0) return b;
  if (b.number === -1) return a;
  const alignment = -b.number;
  if (alignment > 0 && alignment <= PAGE_SIZE && (alignment & (alignment - 1)) === 0) {
    // A realigned frame is taken to lie where it does if the stack was aligned already.
    if (a.op === 'stack') return x.stack(((a.number - misalignment(x)) & b.number) + misalignment(x));
    if (a.op === 'address' && x.view.origin % PAGE_SIZE === 0)
      return x.address(a.number - (a.number & (alignment - 1)));
  }
  if (a.op === 'and' && a.b.op === 'constant') return x.binary('and', a.a, x.binary('and', a.b, b));
  if (a.op === 'zeroExtend' && BigInt.asIntN(a.a.bits, b.constant) === -1n) return a;
  if (a.op === 'concat' && b.constant >> BigInt(a.b.bits) === 0n)
    return x.binary('and', x.extend(a.b, a.bits, false), b);
  return undefined;
}

export function disjunction(x: Builder, a: Value, b: Value): Value | undefined {
  if (a === b || isConstant(b, 0)) return a;
  if (b.op !== 'constant') return undefined;
  if (b.number === -1) return b;
  if (b.number < 0 || b.number >= MOST_LOW_BITS) return undefined;
  if (a.op === 'stack' && ((a.number - misalignment(x)) & b.number) === 0) return x.stack(a.number + b.number);
  return a.op === 'address' && b.number === 1 ? x.address(a.number + 1 - (a.number & 1)) : undefined;
}

export function exclusion(x: Builder, a: Value, b: Value): Value | undefined {
  if (a === b) return x.integer(a.bits, 0);
  if (isConstant(b, 0)) return a;
  if (isConstant(b, -1)) return x.unary('not', a);
  if (a.op === 'xor' && (a.a === b || a.b === b)) return a.a === b ? a.b : a.a;
  if (b.op === 'xor' && (b.a === a || b.b === a)) return b.a === a ? b.b : b.a;
  return undefined;
}

export function shift(x: Builder, operator: 'shl' | 'lshr' | 'ashr' | 'ror', a: Value, b: Value): Value | undefined {
  if (isConstant(b, 0) || isConstant(a, 0)) return a;
  if (b.op !== 'constant' || b.constant >= a.bits || operator === 'ror') return undefined;
  if (operator === 'shl' && a.op === 'mul' && a.b.op === 'constant') {
    return x.binary('mul', a, x.constant(a.bits, 1n << b.constant));
  }
  if (a.op !== operator || a.b.op !== 'constant' || a.b.constant + b.constant >= a.bits) return undefined;
  return x.binary(operator, a.a, x.binary('add', a.b, b));
}

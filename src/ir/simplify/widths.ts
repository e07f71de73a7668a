/** Parts of values, and values made of parts. */
import { isConstant, type Op, type Value } from '../value.js';
import type { Builder } from './pool.js';

/** The low bits of their result depend on the low bits of their operands alone. */
const FROM_LOW_BITS = new Set<Op>(['add', 'sub', 'mul', 'and', 'or', 'xor']);
/** Arithmetic is narrowed to C's `int` and no further, through this many operators at a time. */
const NARROWEST_ARITHMETIC = 32;
const NARROWED_DEPTH = 4;

export function part(x: Builder, a: Value, low: number, bits: number): Value | undefined {
  switch (a.op) {
    case 'constant':
      return low === 0 && Number.isSafeInteger(a.number)
        ? x.integer(bits, a.number)
        : x.constant(bits, a.constant >> BigInt(low));
    case 'address':
      return x.view.image.relocatable ? undefined : x.constant(bits, BigInt(x.view.origin + a.number) >> BigInt(low));
    case 'undefined':
      return x.leaf('undefined', bits);
    case 'extract':
      return x.extract(a.a, a.number + low, bits);
    case 'zeroExtend':
    case 'signExtend':
      if (low + bits <= a.a.bits) return x.extract(a.a, low, bits);
      if (low === 0) return x.extend(a.a, bits, a.op === 'signExtend');
      return a.op === 'zeroExtend' && low >= a.a.bits ? x.integer(bits, 0) : undefined;
    case 'concat':
      if (low + bits <= a.b.bits) return x.extract(a.b, low, bits);
      if (low >= a.b.bits) return x.extract(a.a, low - a.b.bits, bits);
      return x.concat(x.extract(a.a, 0, low + bits - a.b.bits), x.extract(a.b, low, a.b.bits - low));
    case 'udiv':
    case 'urem':
    case 'sdiv':
    case 'srem': {
      const [dividend, divisor] = a.operands.map((operand) => unextended(x, operand, bits, a.op[0] === 's'));
      return low === 0 && dividend && divisor ? x.binary(a.op, dividend, divisor) : undefined;
    }
    case 'select':
      // What a conditional instruction leaves alone of a register.
      if (a.b.op !== 'concat' && a.operands[2]!.op !== 'concat') break;
      return x.select(a.a, x.extract(a.b, low, bits), x.extract(a.operands[2]!, low, bits));
  }
  if (bits === 1 && low === a.bits - 1) return x.compare('slt', a, x.integer(a.bits, 0));
  return low === 0 && bits >= NARROWEST_ARITHMETIC ? narrowed(x, a, bits, NARROWED_DEPTH) : undefined;
}

/** The same number in fewer bits, if it is plain that it fits. */
function unextended(x: Builder, value: Value, bits: number, signed: boolean): Value | undefined {
  const isExtension = value.op === (signed ? 'signExtend' : 'zeroExtend') && value.a.bits <= bits;
  const fits =
    value.op === 'constant' && (signed ? BigInt.asIntN : BigInt.asUintN)(bits, value.signed) === value.signed;
  const isSmall = value.op === 'zeroExtend' && value.a.bits < bits;
  return isExtension || fits || isSmall ? x.extract(value, 0, bits) : undefined;
}

function narrowed(x: Builder, value: Value, bits: number, depth: number): Value | undefined {
  const { op, a } = value;
  const isShift = op === 'shl' && value.b.op === 'constant' && value.b.constant < bits;
  if (!FROM_LOW_BITS.has(op) && !isShift && op !== 'not' && op !== 'negate' && op !== 'select') return undefined;
  if (depth === 0) return x.share('extract', bits, 0, value);
  const low = (operand: Value) => narrowed(x, operand, bits, depth - 1) ?? x.extract(operand, 0, bits);
  if (op === 'select') return x.select(a, low(value.b), low(value.operands[2]!));
  if (op === 'not' || op === 'negate') return x.unary(op, low(a));
  return x.binary(op as 'add', low(a), low(value.b));
}

export function extension(x: Builder, a: Value, bits: number, signed: boolean): Value | undefined {
  if (a.op === 'constant') {
    const isSmall = Number.isSafeInteger(a.number) && (signed || a.number >= 0);
    return isSmall ? x.integer(bits, a.number) : x.constant(bits, signed ? a.signed : a.constant);
  }
  if (a.op === 'zeroExtend' || (a.op === 'signExtend' && signed)) return x.extend(a.a, bits, a.op === 'signExtend');
  return a.op === 'undefined' ? x.leaf('undefined', bits) : undefined;
}

export function joined(x: Builder, high: Value, low: Value): Value | undefined {
  const bits = high.bits + low.bits;
  if (isConstant(high, 0)) return x.extend(low, bits, false);
  if (high.op === 'constant' && low.op === 'constant') {
    return x.constant(bits, (high.constant << BigInt(low.bits)) | low.constant);
  }
  if (high.op === 'undefined' && low.op === 'undefined') return x.leaf('undefined', bits);
  if (high.op === 'ashr' && high.a === low && isConstant(high.b, low.bits - 1)) return x.extend(low, bits, true);
  if (high.op !== 'extract' || high.number < low.bits) return undefined;
  const start = high.number - low.bits;
  return x.extract(high.a, start, low.bits) === low ? x.extract(high.a, start, bits) : undefined;
}

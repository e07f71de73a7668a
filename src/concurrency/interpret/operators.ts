import { gcd } from '../../base/gcd.js';
import { applyBinary, applyComparison, extractBits, toSigned } from '../../dataflow/arithmetic.js';
import type { BinaryOperator, Comparison } from '../../isa/ops.js';
import { NULLABLE, OPEN, Pointers } from '../objects.js';
import { isFunction, Multiple, multipleOf, refsOf, shift, type Value } from '../values.js';

/** Masks up to this pick an alignment or a tag out of a pointer. */
const MAX_ALIGNMENT = 0x1000;

/** It points into memory. Other pointers stand for numbers that nothing is known about, once they are computed with. */
function isAddress(value: Value): value is Pointers {
  return (
    value instanceof Pointers &&
    value.refs.some(({ object }) => !['opaque', 'time', 'thread'].includes(object.origin.kind))
  );
}

const isZero = (value: Value) => value instanceof Pointers && value.refs.length === 0 && !(value.flags & OPEN);

export function combine(operator: BinaryOperator, left: Value, right: Value, bits: number): Value {
  if (typeof left === 'number' && typeof right === 'number') return applyBinary(operator, left, right, bits);
  switch (operator) {
    case 'add':
      return add(left, right, bits);
    case 'sub':
      return subtract(left, right, bits);
    case 'mul':
      return typeof left === 'number' ? scale(right, left) : typeof right === 'number' ? scale(left, right) : undefined;
    case 'shl':
      return typeof right === 'number' ? scale(left, 2 ** right) : undefined;
    case 'and':
      return left === right
        ? left
        : typeof left === 'number'
          ? mask(right, left, bits)
          : typeof right === 'number'
            ? mask(left, right, bits)
            : undefined;
    case 'or':
    case 'xor':
      if (bits === 1 && operator === 'or' && (left === 1 || right === 1)) return 1;
      return right === 0 ? left : left === 0 ? right : operator === 'or' && left === right ? left : undefined;
    default:
      return undefined;
  }
}

function add(left: Value, right: Value, bits: number): Value {
  if (isAddress(right) && !isAddress(left)) return offsetBy(right, left, bits);
  if (isAddress(left)) return isAddress(right) ? undefined : offsetBy(left, right, bits);
  if (left instanceof Pointers || right instanceof Pointers) {
    const [pointer, other] = left instanceof Pointers ? [left, right] : [right as Pointers, left];
    const isOpaque = pointer.refs.some(({ object }) => object.origin.kind === 'opaque');
    return isOpaque || other === 0 ? pointer : undefined;
  }
  const [a, b] = [stepOf(left, bits), stepOf(right, bits)];
  return multipleOf(gcd(a, b));
}

function stepOf(value: Value, bits: number): number {
  return value instanceof Multiple ? value.step : typeof value === 'number' ? toSigned(value, bits) : 1;
}

function offsetBy(pointer: Pointers, offset: Value, bits: number): Value {
  if (typeof offset === 'number') return shift(pointer, toSigned(offset, bits));
  return isZero(offset) ? pointer : shift(pointer, 0, stepOf(offset, bits));
}

function subtract(left: Value, right: Value, bits: number): Value {
  if (!isAddress(right)) return add(left, typeof right === 'number' ? applyBinary('sub', 0, right, bits) : right, bits);
  const [a, b] = [left instanceof Pointers ? left.only : undefined, right.only];
  const isCertain = a && b && a.object === b.object && !(((left as Pointers).flags | right.flags) & NULLABLE);
  return isCertain ? applyBinary('sub', a.offset, b.offset, bits) : undefined;
}

function scale(value: Value, factor: number): Value {
  if (factor === 1) return value;
  return factor === 0 ? 0 : multipleOf(Math.abs(factor) * (value instanceof Multiple ? value.step : 1));
}

function mask(value: Value, bitMask: number, bits: number): Value {
  const signed = toSigned(bitMask, bits);
  if (bitMask === 0 || (value instanceof Multiple && bitMask > 0 && bitMask < (value.step & -value.step))) return 0;
  if (!isAddress(value))
    return bits === 1
      ? value
      : multipleOf(Math.max(bitMask & -bitMask, value instanceof Multiple ? value.step & -value.step : 1));
  if (signed < 0 && signed >= -MAX_ALIGNMENT)
    return new Pointers(
      value.refs.map((ref) => ({ ...ref, offset: ref.offset & signed })),
      value.flags,
    );
  // The lowest bit of a pointer to a member function says whether it is virtual.
  const isEven =
    bitMask === 1 && !(value.flags & OPEN) && value.refs.every(({ offset, stride }) => (offset | stride) % 2 === 0);
  return isEven ? 0 : undefined;
}

export function compare(operator: Comparison, left: Value, right: Value, bits: number): Value {
  if (typeof left === 'number' && typeof right === 'number')
    return Number(applyComparison(operator, left, right, bits));
  if (operator !== 'eq') return undefined;
  const [pointer, other] = left instanceof Pointers ? [left, right] : [right, left];
  if (!(pointer instanceof Pointers) || pointer.flags & (NULLABLE | OPEN)) return undefined;
  if (other === 0) return 0;
  const [a, b] = [pointer.only, other instanceof Pointers && !(other.flags & NULLABLE) ? other.only : undefined];
  if (!a || !b || a.object.multiple || a.object.origin.kind === 'opaque' || b.object.origin.kind === 'opaque')
    return undefined;
  return Number(a.object === b.object && a.offset === b.offset);
}

/** `bits` bits of a value, from bit `low` up. */
export function narrow(value: Value, low: number, bits: number, wordBits: number): Value {
  if (value === undefined || (low === 0 && bits >= wordBits && (bits === 64 || typeof value !== 'number')))
    return value;
  if (typeof value === 'number') return extractBits(value, low, bits);
  if (low === 0 && value instanceof Multiple) return bits >= 32 ? value : undefined;
  // Code that is linked at a low address moves addresses in half a register.
  const isLow = low === 0 && bits === 32 && value instanceof Pointers && value.refs.length > 0;
  if (
    isLow &&
    value.refs.every(({ object: { origin } }) => origin.kind === 'image' && !origin.unit.view.image.relocatable)
  )
    return value;
  // A pointer to a member function is tested for being virtual through its lowest byte.
  if (bits > 1 && low === 0 && refsOf(value).every(isFunction) && mask(value, 1, 64) === 0) return multipleOf(2);
  return bits === 1 && low === 0 ? mask(value, 1, 64) : undefined;
}

import { gcd } from '../../base/gcd.js';
import type { Value } from '../../ir/value.js';
import { exactly, type Offsets, stepsOf, ZERO } from '../paths/offsets.js';

/** A pointer that another is computed from, and how far apart they are. */
export interface Base {
  readonly value: Value;
  readonly offsets: Offsets;
}

/** How sure it is that a value is a pointer. */
export const NO_POINTER = 0;
export const MAY_POINT = 1;
export const USED_AS_POINTER = 2;
export const NAMES_AN_OBJECT = 3;

const LARGEST_OFFSET = 2 ** 32;
const LARGEST_STRIDE = 2 ** 16;
const STRIDE_DEPTH = 6;

/** The operands of an operator that it moves as pointers. Any others are numbers to it. */
export function basesOf(value: Value, certaintyOf: (operand: Value) => number): Base[] {
  const { op, a, b, operands } = value;
  if (op === 'select') return operands.slice(1).map((operand) => ({ value: operand, offsets: ZERO }));
  if (op === 'zeroExtend') return certaintyOf(a) === NAMES_AN_OBJECT ? [{ value: a, offsets: ZERO }] : [];
  if (op !== 'add' && op !== 'sub' && op !== 'and') return [];
  const [left, right] = [certaintyOf(a), certaintyOf(b)];
  if (op === 'sub') return left > right || left === MAY_POINT ? [{ value: a, offsets: stepsOf(-strideOf(b)) }] : [];
  if (b.op === 'constant') {
    // A mask that keeps the high bits aligns a pointer.
    if (Math.abs(b.number) >= LARGEST_OFFSET || (op === 'and' && b.number >= 0)) return [];
    return [{ value: a, offsets: op === 'add' ? exactly(b.number) : ZERO }];
  }
  const base = (pointer: Value, index: Value) => ({
    value: pointer,
    offsets: op === 'add' ? stepsOf(strideOf(index)) : ZERO,
  });
  const most = Math.max(left, right, MAY_POINT);
  return [...(left === most ? [base(a, b)] : []), ...(right === most ? [base(b, a)] : [])];
}

function strideOf(index: Value): number {
  const factor = factorOf(index, []);
  return factor > 0 && factor <= LARGEST_STRIDE ? factor : 1;
}

/** A number that the value is a multiple of. A counter that is met again inside its own step adds nothing. */
function factorOf(value: Value, outer: readonly Value[]): number {
  if (value.op === 'constant') return Math.abs(value.number) < LARGEST_OFFSET ? Math.abs(value.number) : 1;
  if (outer.includes(value)) return 0;
  if (outer.length === STRIDE_DEPTH || value.operands.length > 2) return 1;
  const of = (operand: Value) => factorOf(operand, [...outer, value]);
  switch (value.op) {
    case 'mul':
      return of(value.a) * of(value.b);
    case 'shl':
      return of(value.a) * (value.b.op === 'constant' && value.b.number < 32 ? 2 ** Math.max(value.b.number, 0) : 1);
    case 'add':
    case 'sub':
    case 'phi':
    case 'zeroExtend':
    case 'signExtend':
      return value.operands.map(of).reduce(gcd, 0);
    default:
      return 1;
  }
}

/** Constructors of expressions. They fold constants and identities, so that `xor r, r` is plainly 0. */
import { applyBinary, applyComparison, applyUnary } from './arithmetic.js';
import type { BinaryOperator, Comparison, Expr, Register, UnaryOperator } from './ops.js';

/** A number stands for a constant as wide as the other operand. */
type Operand = Expr | number;

const SHARED_CONSTANT_LIMIT = 256;
const SHARED_WIDTH_LIMIT = 64;

// Tens of thousands of shapes have the same few leaves.
const sharedConstants: Expr[][] = Array.from({ length: SHARED_WIDTH_LIMIT + 1 }, () => []);
const sharedRegisters: Expr[][] = Array.from({ length: SHARED_WIDTH_LIMIT + 1 }, () => []);

export function constant(bits: number, value: bigint | number): Expr {
  const small = typeof value === 'number' && value >= 0 && value < SHARED_CONSTANT_LIMIT;
  const shared = small ? sharedConstants[bits]?.[value] : undefined;
  if (shared) return shared;
  const made: Expr = { kind: 'constant', bits, value: BigInt.asUintN(bits, BigInt(value)) };
  if (small && bits <= SHARED_WIDTH_LIMIT) sharedConstants[bits]![value] = made;
  return made;
}

export function register(bits: number, index: Register): Expr {
  const shared = sharedRegisters[bits]!;
  shared[index] ??= { kind: 'register', bits, register: index };
  return shared[index];
}

export const field = (bits: number, index: number): Expr => ({ kind: 'field', bits, index });
export const here = (bits: number, offset: number): Expr => ({ kind: 'here', bits, offset });
export const unknown = (bits: number): Expr => ({ kind: 'unknown', bits });

export const FALSE = constant(1, 0);
export const TRUE = constant(1, 1);

const isConstant = (expr: Expr, value: bigint) => expr.kind === 'constant' && expr.value === value;

/** Whether two expressions are plainly the same value. Two unknowns never are. */
function same(a: Expr, b: Expr): boolean {
  if (a.kind === 'register') return a === b;
  if (a.kind !== 'extract' || b.kind !== 'extract') return false;
  return a.low === b.low && a.bits === b.bits && same(a.operand, b.operand);
}

function matched(left: Expr, right: Operand): Expr {
  if (typeof right === 'number') return constant(left.bits, right);
  if (left.bits !== right.bits) throw new Error(`operands of ${left.bits} and ${right.bits} bits`);
  return right;
}

export function unary(operator: UnaryOperator, operand: Expr): Expr {
  const { bits } = operand;
  if (operand.kind === 'constant') return constant(bits, applyUnary(operator, operand.value, bits));
  if (operator === 'not' && operand.kind === 'unary' && operand.operator === 'not') return operand.operand;
  return { kind: 'unary', bits, operator, operand };
}

const ZERO_IS_RIGHT_IDENTITY = new Set<BinaryOperator>(['add', 'sub', 'or', 'xor', 'shl', 'lshr', 'ashr', 'ror']);

function simplified(operator: BinaryOperator, left: Expr, right: Expr): Expr | null {
  if (isConstant(right, 0n)) {
    if (ZERO_IS_RIGHT_IDENTITY.has(operator)) return left;
    if (operator === 'and' || operator === 'mul') return right;
  }
  if (isConstant(left, 0n)) {
    if (operator === 'add' || operator === 'or' || operator === 'xor') return right;
    if (operator === 'and' || operator === 'mul') return left;
  }
  if (operator === 'mul' && isConstant(right, 1n)) return left;
  if (same(left, right)) {
    if (operator === 'xor' || operator === 'sub') return constant(left.bits, 0);
    if (operator === 'and' || operator === 'or') return left;
  }
  return null;
}

export function binary(operator: BinaryOperator, left: Expr, operand: Operand): Expr {
  const right = matched(left, operand);
  const { bits } = left;
  if (left.kind === 'constant' && right.kind === 'constant') {
    const value = applyBinary(operator, left.value, right.value, bits);
    if (value !== null) return constant(bits, value);
  }
  return simplified(operator, left, right) ?? { kind: 'binary', bits, operator, left, right };
}

function compare(operator: Comparison, left: Expr, operand: Operand): Expr {
  const right = matched(left, operand);
  if (left.kind === 'constant' && right.kind === 'constant') {
    return applyComparison(operator, left.value, right.value, left.bits) ? TRUE : FALSE;
  }
  if (same(left, right)) return operator === 'eq' ? TRUE : FALSE;
  return { kind: 'compare', bits: 1, operator, left, right };
}

export const not = (a: Expr) => unary('not', a);
export const negate = (a: Expr) => unary('negate', a);
export const add = (a: Expr, b: Operand) => binary('add', a, b);
export const sub = (a: Expr, b: Operand) => binary('sub', a, b);
export const mul = (a: Expr, b: Operand) => binary('mul', a, b);
export const and = (a: Expr, b: Operand) => binary('and', a, b);
export const or = (a: Expr, b: Operand) => binary('or', a, b);
export const xor = (a: Expr, b: Operand) => binary('xor', a, b);
export const shl = (a: Expr, b: Operand) => binary('shl', a, b);
export const lshr = (a: Expr, b: Operand) => binary('lshr', a, b);
export const ashr = (a: Expr, b: Operand) => binary('ashr', a, b);
export const ror = (a: Expr, b: Operand) => binary('ror', a, b);
export const eq = (a: Expr, b: Operand) => compare('eq', a, b);
export const ult = (a: Expr, b: Operand) => compare('ult', a, b);
export const slt = (a: Expr, b: Operand) => compare('slt', a, b);
export const isNegative = (a: Expr) => slt(a, 0);

export function extract(operand: Expr, low: number, bits: number): Expr {
  if (low + bits > operand.bits) throw new Error(`bits ${low} to ${low + bits} of ${operand.bits}`);
  if (bits === operand.bits) return operand;
  if (operand.kind === 'constant') return constant(bits, operand.value >> BigInt(low));
  if (operand.kind === 'unknown') return unknown(bits);
  if (operand.kind === 'register' && low === 0) return register(bits, operand.register);
  if (operand.kind === 'field' && low === 0) return field(bits, operand.index);
  if (operand.kind === 'extract') return extract(operand.operand, operand.low + low, bits);
  if (operand.kind === 'extend' && low + bits <= operand.operand.bits) return extract(operand.operand, low, bits);
  if (operand.kind === 'concat') {
    const split = operand.low.bits;
    if (low + bits <= split) return extract(operand.low, low, bits);
    if (low >= split) return extract(operand.high, low - split, bits);
  }
  return { kind: 'extract', bits, low, operand };
}

export const bit = (operand: Expr, index: number) => extract(operand, index, 1);

export function extend(operand: Expr, bits: number, signed: boolean): Expr {
  if (bits < operand.bits) throw new Error(`extending ${operand.bits} bits to ${bits}`);
  if (bits === operand.bits) return operand;
  if (operand.kind !== 'constant') return { kind: 'extend', bits, signed, operand };
  return constant(bits, signed ? BigInt.asIntN(operand.bits, operand.value) : operand.value);
}

export const zeroExtend = (operand: Expr, bits: number) => extend(operand, bits, false);
export const signExtend = (operand: Expr, bits: number) => extend(operand, bits, true);

/** Cuts or zero-extends. */
export function resize(operand: Expr, bits: number): Expr {
  return bits < operand.bits ? extract(operand, 0, bits) : zeroExtend(operand, bits);
}

export function concat(high: Expr, low: Expr): Expr {
  const bits = high.bits + low.bits;
  if (isConstant(high, 0n)) return zeroExtend(low, bits);
  if (high.kind === 'constant' && low.kind === 'constant') {
    return constant(bits, (high.value << BigInt(low.bits)) | low.value);
  }
  // The elements of a lane that an instruction leaves alone come together again.
  if (
    high.kind === 'extract' &&
    high.low >= low.bits &&
    same(low, extract(high.operand, high.low - low.bits, low.bits))
  ) {
    return extract(high.operand, high.low - low.bits, bits);
  }
  return { kind: 'concat', bits, high, low };
}

/** `whole` with `part` in place of its bits from `low` up. */
export function insert(whole: Expr, low: number, part: Expr): Expr {
  const end = low + part.bits;
  const lower = low === 0 ? part : concat(part, extract(whole, 0, low));
  return end === whole.bits ? lower : concat(extract(whole, end, whole.bits - end), lower);
}

export function select(condition: Expr, ifTrue: Expr, otherwise: Operand): Expr {
  const ifFalse = matched(ifTrue, otherwise);
  if (condition.kind === 'constant') return condition.value === 0n ? ifFalse : ifTrue;
  return same(ifTrue, ifFalse) ? ifTrue : { kind: 'select', bits: ifTrue.bits, condition, ifTrue, ifFalse };
}

export function readsRegister(expr: Expr, index: Register): boolean {
  switch (expr.kind) {
    case 'register':
      return expr.register === index;
    case 'unary':
    case 'extend':
    case 'extract':
      return readsRegister(expr.operand, index);
    case 'binary':
    case 'compare':
      return readsRegister(expr.left, index) || readsRegister(expr.right, index);
    case 'concat':
      return readsRegister(expr.high, index) || readsRegister(expr.low, index);
    case 'select':
      return [expr.condition, expr.ifTrue, expr.ifFalse].some((part) => readsRegister(part, index));
    case 'float':
      return expr.operands.some((operand) => readsRegister(operand, index));
    default:
      return false;
  }
}

/** Comparisons, and the folding of flags back into them. */
import type { Comparison } from '../../isa/ops.js';
import { isConstant, type Value } from '../value.js';
import { combineFloatTests } from './float-tests.js';
import type { Builder } from './pool.js';

export function comparison(x: Builder, operator: Comparison, a: Value, b: Value): Value | undefined {
  if (a === b) return x.integer(1, operator === 'eq' ? 1 : 0);
  if (operator === 'eq') return equality(x, a, b);
  if (operator === 'slt') return a.op === 'zeroExtend' && isConstant(b, 0) ? x.integer(1, 0) : undefined;
  if (isConstant(b, 0)) return x.integer(1, 0);
  // The carry of adding a constant.
  const added = a.op === 'add' && a.b.op === 'constant' ? x.binary('sub', a, b) : undefined;
  return added?.op === 'constant' ? x.unary('not', x.compare('ult', b, x.unary('negate', added))) : undefined;
}

function equality(x: Builder, a: Value, b: Value): Value | undefined {
  const isExtended = a.op === 'zeroExtend' || a.op === 'signExtend';
  if (isExtended && a.op === b.op && a.a.bits === b.a.bits) return x.compare('eq', a.a, b.a);
  if (b.op !== 'constant') return undefined;
  if (a.bits === 1) return b.number === 0 ? x.unary('not', a) : a;
  if (isExtended) {
    const narrow = x.extract(b, 0, a.a.bits);
    return x.extend(narrow, a.bits, a.op === 'signExtend') === b ? x.compare('eq', a.a, narrow) : x.integer(1, 0);
  }
  if (a.op === 'add' && a.b.op === 'constant') return x.compare('eq', a.a, x.binary('sub', b, a.b));
  if (b.number === 0 && (a.op === 'sub' || a.op === 'xor')) return x.compare('eq', a.a, a.b);
  if (a.op !== 'select' || a.b.op !== 'constant' || a.operands[2]!.op !== 'constant') return undefined;
  return x.select(a.a, x.compare('eq', a.b, b), x.compare('eq', a.operands[2]!, b));
}

/** Operators on single bits. */
export function logic(x: Builder, operator: 'and' | 'or' | 'xor', a: Value, b: Value): Value | undefined {
  const floats = combineFloatTests(x, operator, a, b);
  if (floats) return floats;
  // A conditional comparison chooses each flag by the same condition.
  if (a.op === 'select' && b.op === 'select' && a.a === b.a) {
    return x.select(a.a, x.binary(operator, a.b, b.b), x.binary(operator, a.operands[2]!, b.operands[2]!));
  }
  if (operator === 'xor') return signedSum(x, a, b);
  if (operator === 'or') return lessOrEqual(x, a, b) ?? lessOrEqual(x, b, a);
  if (a.op !== 'not' || b.op !== 'not') return undefined;
  const either = lessOrEqual(x, a.a, b.a) ?? lessOrEqual(x, b.a, a.a);
  return either && x.unary('not', either);
}

function lessOrEqual(x: Builder, less: Value, equal: Value): Value | undefined {
  if (less.op !== 'ult' && less.op !== 'slt') return undefined;
  return x.compare('eq', less.a, less.b) === equal ? x.unary('not', x.compare(less.op, less.b, less.a)) : undefined;
}

/** The flag `less` after adding a constant, which is the sign of the result unless it overflowed. */
function signedSum(x: Builder, sign: Value, overflow: Value): Value | undefined {
  if (sign.op !== 'slt' || overflow.op !== 'slt' || !isConstant(sign.b, 0) || overflow.b !== sign.b) return undefined;
  const [result, both] = [sign.a, overflow.a];
  if (both.op !== 'and' || both.a.op !== 'xor' || both.a.b !== result) return undefined;
  const added = x.binary('sub', result, both.a.a);
  if (added.op !== 'constant' || x.binary('xor', added, result) !== both.b) return undefined;
  const negated = x.unary('negate', added);
  return negated === added ? undefined : x.compare('slt', both.a.a, negated);
}

export function choice(x: Builder, condition: Value, ifTrue: Value, ifFalse: Value): Value | undefined {
  if (condition.op === 'constant') return condition.number === 0 ? ifFalse : ifTrue;
  if (ifTrue === ifFalse) return ifTrue;
  if (condition.op === 'not') return x.select(condition.a, ifFalse, ifTrue);
  if (ifTrue.op === 'select' && ifTrue.a === condition) return x.select(condition, ifTrue.b, ifFalse);
  if (ifFalse.op === 'select' && ifFalse.a === condition) return x.select(condition, ifTrue, ifFalse.operands[2]!);
  if (ifTrue.op !== 'constant' || ifFalse.op !== 'constant') return undefined;
  if (ifTrue.constant === 1n && ifFalse.number === 0) return x.extend(condition, ifTrue.bits, false);
  if (ifTrue.number === 0 && ifFalse.constant === 1n) return x.extend(x.unary('not', condition), ifTrue.bits, false);
  return undefined;
}

import { applyBinary, applyComparison, applyFloat, applyUnary } from '../../isa/arithmetic.js';
import type { BinaryOperator, Comparison, FloatOperator, UnaryOperator } from '../../isa/ops.js';
import type { Value } from '../value.js';
import { choice, comparison, logic } from './conditions.js';
import { conjunction, disjunction, exclusion, shift } from './masks.js';
import { type Builder, Pool } from './pool.js';
import { difference, isBase, product, sum } from './sums.js';
import { extension, joined, part } from './widths.js';

/** Of two operands that may change places, the higher comes second. */
const rank = (value: Value) => (value.op === 'constant' ? 2 : isBase(value) ? 1 : 0);

/** Applies operators, and gives the simplest value that it knows for the result. */
export class Algebra extends Pool implements Builder {
  unary(operator: UnaryOperator, a: Value): Value {
    if (a.op === 'constant') {
      const isSmall = operator === 'negate' && Number.isSafeInteger(a.number);
      return isSmall
        ? this.integer(a.bits, 0 - a.number)
        : this.constant(a.bits, applyUnary(operator, a.constant, a.bits));
    }
    if (a.op === operator && (operator === 'not' || operator === 'negate' || operator === 'swapBytes')) return a.a;
    if (
      operator === 'not' &&
      a.op === 'select' &&
      a.bits === 1 &&
      (a.b.op === 'constant' || a.operands[2]!.op === 'constant')
    ) {
      return this.select(a.a, this.unary('not', a.b), this.unary('not', a.operands[2]!));
    }
    return this.share(operator, a.bits, 0, a);
  }

  binary(operator: BinaryOperator, a: Value, b: Value): Value {
    if (a.op === 'constant' && b.op === 'constant') {
      const folded = applyBinary(operator, a.constant, b.constant, a.bits);
      if (folded !== null) return this.constant(a.bits, folded);
    }
    const commutes =
      operator === 'add' || operator === 'mul' || operator === 'and' || operator === 'or' || operator === 'xor';
    if (commutes && rank(a) > rank(b)) return this.binary(operator, b, a);
    return this.simplified(operator, a, b) ?? this.share(operator, a.bits, 0, a, b);
  }

  compare(operator: Comparison, a: Value, b: Value): Value {
    if (a.op === 'constant' && b.op === 'constant') {
      return this.integer(1, Number(applyComparison(operator, a.constant, b.constant, a.bits)));
    }
    if (operator === 'eq' && rank(a) > rank(b)) return this.compare(operator, b, a);
    return comparison(this, operator, a, b) ?? this.share(operator, 1, 0, a, b);
  }

  float(operator: FloatOperator, bits: number, operands: readonly Value[]): Value {
    const [a, b, c] = operands as [Value, Value?, Value?];
    if (operands.every(({ op }) => op === 'constant')) {
      const constants = operands.map(({ constant }) => constant);
      const folded = applyFloat(operator, constants, a.bits, bits);
      if (folded !== null) return this.constant(bits, folded);
    }
    // The x87 widens every single float that it loads, and narrows it again to store it.
    if (operator === 'convert' && a.op === 'float.convert' && a.a.bits === bits && a.bits > bits) return a.a;
    return this.share(`float.${operator}`, bits, 0, a, b, c);
  }

  extract(a: Value, low: number, bits: number): Value {
    return bits === a.bits ? a : (part(this, a, low, bits) ?? this.share('extract', bits, low, a));
  }

  extend(a: Value, bits: number, signed: boolean): Value {
    if (bits === a.bits) return a;
    return extension(this, a, bits, signed) ?? this.share(signed ? 'signExtend' : 'zeroExtend', bits, 0, a);
  }

  /** Cuts or zero-extends. */
  resize(a: Value, bits: number): Value {
    return bits < a.bits ? this.extract(a, 0, bits) : this.extend(a, bits, false);
  }

  concat(high: Value, low: Value): Value {
    return joined(this, high, low) ?? this.share('concat', high.bits + low.bits, 0, high, low);
  }

  select(condition: Value, ifTrue: Value, ifFalse: Value): Value {
    return choice(this, condition, ifTrue, ifFalse) ?? this.share('select', ifTrue.bits, 0, condition, ifTrue, ifFalse);
  }

  /** The operator of `value`, applied to other operands. */
  reapply({ op, bits, number }: Value, operands: readonly Value[]): Value {
    const [a, b, c] = operands as [Value, Value, Value];
    switch (op) {
      case 'extract':
        return this.extract(a, number, bits);
      case 'zeroExtend':
      case 'signExtend':
        return this.extend(a, bits, op === 'signExtend');
      case 'concat':
        return this.concat(a, b);
      case 'select':
        return this.select(a, b, c);
      case 'eq':
      case 'ult':
      case 'slt':
        return this.compare(op, a, b);
      default:
        if (op.startsWith('float.')) return this.float(op.slice('float.'.length) as FloatOperator, bits, operands);
        return operands.length === 1 ? this.unary(op as UnaryOperator, a) : this.binary(op as BinaryOperator, a, b);
    }
  }

  private simplified(operator: BinaryOperator, a: Value, b: Value): Value | undefined {
    switch (operator) {
      case 'add':
        return sum(this, a, b);
      case 'sub':
        return difference(this, a, b);
      case 'mul':
        return product(this, a, b);
      case 'and':
        return conjunction(this, a, b) ?? (a.bits === 1 ? logic(this, operator, a, b) : undefined);
      case 'or':
        return disjunction(this, a, b) ?? (a.bits === 1 ? logic(this, operator, a, b) : undefined);
      case 'xor':
        return exclusion(this, a, b) ?? (a.bits === 1 ? logic(this, operator, a, b) : undefined);
      case 'shl':
      case 'lshr':
      case 'ashr':
      case 'ror':
        return shift(this, operator, a, b);
      default:
        return undefined;
    }
  }
}

import { applyBinary, applyComparison, applyUnary } from '../../isa/arithmetic.js';
import type { BinaryOperator, Comparison, UnaryOperator } from '../../isa/ops.js';
import { bare, constantOf, type Node, type Origin, type Source, type Term } from './term.js';

const COMMUTATIVE: ReadonlySet<BinaryOperator> = new Set(['add', 'mul', 'and', 'or', 'xor']);
const ZERO_IS_NEUTRAL: ReadonlySet<BinaryOperator> = new Set(['add', 'or', 'xor', 'shl', 'lshr', 'ashr', 'ror']);

const ones = (bits: number) => (1n << BigInt(bits)) - 1n;

/** Division by zero gives what SMT-LIB says, so that the solver's models hold here too. */
export function computeBinary(operator: BinaryOperator, a: bigint, b: bigint, bits: number): bigint {
  const result = applyBinary(operator, a, b, bits);
  if (result !== null) return result;
  if (operator === 'urem' || operator === 'srem') return a;
  return operator === 'sdiv' && BigInt.asIntN(bits, a) < 0n ? 1n : ones(bits);
}

/** A term as something plus a constant. */
function split(term: Term): [Term | undefined, bigint] {
  if (term.kind === 'constant') return [undefined, term.value];
  const addend = term.kind === 'binary' && term.operator === 'add' ? constantOf(term.operands[1]!) : undefined;
  return addend === undefined ? [term, 0n] : [term.operands[0]!, addend];
}

/** Makes terms, each only once and as simple as is cheap, so that concrete work never reaches the solver. */
export class Terms {
  private readonly known = new Map<string, Term>();
  private readonly sources = new Map<string, Source>();
  readonly true = this.constant(1, 1);
  readonly false = this.constant(0, 1);

  /** `instance` tells apart sources of one name. */
  source(role: Source['role'], name: string, instance = 0): Source {
    const key = `${role} ${instance} ${name}`;
    if (!this.sources.has(key)) {
      this.sources.set(key, { id: this.sources.size, name, role, ...(role === 'argument' && { index: instance }) });
    }
    return this.sources.get(key)!;
  }

  constant(number: bigint | number, bits: number): Term {
    const value = BigInt.asUintN(bits, BigInt(number));
    return this.intern(value.toString(16), { kind: 'constant', value }, bits);
  }

  symbol(source: Source, bits: number): Term {
    return this.intern(`$${source.id}`, { kind: 'symbol', source }, bits);
  }

  content(source: Source, offset: Term, size: number): Term {
    return this.intern(`@${source.id}`, { kind: 'content', source }, size * 8, bare(offset));
  }

  pointer(origin: Origin, value: Term): Term {
    return this.intern(`*${Object.values(origin).join('/')}`, { kind: 'pointer', origin }, value.bits, bare(value));
  }

  unary(operator: UnaryOperator, operand: Term): Term {
    const a = bare(operand);
    if (a.kind === 'constant') return this.constant(applyUnary(operator, a.value, a.bits), a.bits);
    if (operator === 'not' && a.kind === 'unary' && a.operator === 'not') return a.operands[0]!;
    return this.intern(operator, { kind: 'unary', operator }, a.bits, a);
  }

  binary(operator: BinaryOperator, left: Term, right: Term): Term {
    let [a, b] = [bare(left), bare(right)];
    const { bits } = a;
    if (a.kind === 'constant' && b.kind === 'constant') {
      return this.constant(computeBinary(operator, a.value, b.value, bits), bits);
    }
    if (a.kind === 'constant' && COMMUTATIVE.has(operator)) [a, b] = [b, a];
    if (operator === 'add' || operator === 'sub') return this.sum(operator, a, b);
    if (a === b && operator === 'xor') return this.constant(0, bits);
    if (a === b && (operator === 'and' || operator === 'or')) return a;
    if (b.kind === 'constant') {
      if (b.value === 0n && ZERO_IS_NEUTRAL.has(operator)) return a;
      if (b.value === 0n && (operator === 'and' || operator === 'mul')) return b;
      if (b.value === 1n && operator === 'mul') return a;
      if (b.value === ones(bits) && operator === 'and') return a;
      if (b.value === ones(bits) && operator === 'or') return b;
      if (b.value === ones(bits) && operator === 'xor') return this.not(a);
    }
    return this.intern(operator, { kind: 'binary', operator }, bits, a, b);
  }

  compare(operator: Comparison, left: Term, right: Term): Term {
    const [a, b] = [bare(left), bare(right)];
    if (a.kind === 'constant' && b.kind === 'constant') {
      return applyComparison(operator, a.value, b.value, a.bits) ? this.true : this.false;
    }
    if (a === b) return operator === 'eq' ? this.true : this.false;
    if (operator === 'ult' && constantOf(b) === 0n) return this.false;
    if (operator === 'eq' && a.kind === 'constant') return this.compare('eq', b, a);
    const simpler = operator === 'eq' ? this.simplerEquality(a, b) : undefined;
    return simpler ?? this.intern(operator, { kind: 'compare', operator }, 1, a, b);
  }

  extend(operand: Term, bits: number, signed = false): Term {
    if (operand.bits === bits) return operand;
    const a = bare(operand);
    if (a.kind === 'constant') {
      const wide = this.constant(signed ? BigInt.asIntN(a.bits, a.value) : a.value, bits);
      return operand.kind === 'pointer' ? this.pointer(operand.origin, wide) : wide;
    }
    if (a.kind === 'extend' && (!a.signed || signed)) return this.extend(a.operands[0]!, bits, a.signed);
    return this.intern(signed ? 'signed' : 'zeros', { kind: 'extend', signed }, bits, a);
  }

  extract(operand: Term, low: number, bits: number): Term {
    if (operand.bits === bits) return operand;
    const a = bare(operand);
    if (a.kind === 'constant') {
      const part = this.constant(a.value >> BigInt(low), bits);
      const isWhole = operand.kind === 'pointer' && bits >= 32 && low === 0 && constantOf(part) === a.value;
      return isWhole ? this.pointer(operand.origin, part) : part;
    }
    const [first, second] = a.operands as [Term, Term];
    if (a.kind === 'extract') return this.extract(first, a.low + low, bits);
    if (a.kind === 'extend') {
      if (low + bits <= first.bits) return this.extract(first, low, bits);
      if (low === 0) return this.extend(first, bits, a.signed);
      if (low >= first.bits && !a.signed) return this.constant(0, bits);
    }
    if (a.kind === 'concat') {
      if (low + bits <= second.bits) return this.extract(second, low, bits);
      if (low >= second.bits) return this.extract(first, low - second.bits, bits);
    }
    return this.intern(`[${low}`, { kind: 'extract', low }, bits, a);
  }

  concat(highPart: Term, lowPart: Term): Term {
    const [high, low] = [bare(highPart), bare(lowPart)];
    const bits = high.bits + low.bits;
    if (high.kind === 'constant' && low.kind === 'constant') {
      return this.constant((high.value << BigInt(low.bits)) | low.value, bits);
    }
    if (constantOf(high) === 0n) return this.extend(low, bits);
    const [a, b] = [high.operands[0]!, low.operands[0]!];
    if (high.kind === 'extract' && low.kind === 'extract' && a === b && high.low === low.low + low.bits) {
      return this.extract(a, low.low, bits);
    }
    if (high.kind === 'content' && low.kind === 'content' && high.source === low.source) {
      if (a === this.plus(b, low.bits / 8)) return this.content(low.source, b, bits / 8);
    }
    return this.intern(':', { kind: 'concat' }, bits, high, low);
  }

  select(condition: Term, ifTrue: Term, ifFalse: Term): Term {
    if (condition === this.true || ifTrue === ifFalse) return ifTrue;
    if (condition === this.false) return ifFalse;
    if (ifTrue === this.true && ifFalse === this.false) return condition;
    return this.intern('?', { kind: 'select' }, ifTrue.bits, condition, ifTrue, ifFalse);
  }

  /** Cut or zero-extended. */
  fit(term: Term, bits: number): Term {
    return term.bits > bits ? this.extract(term, 0, bits) : this.extend(term, bits);
  }

  not(term: Term): Term {
    return this.unary('not', term);
  }

  plus(term: Term, addend: bigint | number): Term {
    return this.binary('add', term, this.constant(addend, term.bits));
  }

  equals(term: Term, value: bigint | number): Term {
    return this.compare('eq', term, this.constant(value, term.bits));
  }

  below(term: Term, limit: bigint | number): Term {
    return this.compare('ult', term, this.constant(limit, term.bits));
  }

  /** Constants move outwards, so that addresses from one base differ only there. */
  private sum(operator: 'add' | 'sub', a: Term, b: Term): Term {
    const { bits } = a;
    const [[x, first], [y, second]] = [split(a), split(b)];
    const addend = this.constant(operator === 'add' ? first + second : first - second, bits);
    if (operator === 'sub' && x === y) return addend;
    let rest = x ?? (operator === 'add' ? y! : this.unary('negate', y!));
    if (x && y) {
      const cancelled = operator === 'sub' && x.kind === 'binary' && x.operator === 'add' ? x.operands.indexOf(y) : -1;
      rest =
        cancelled < 0 ? this.intern(operator, { kind: 'binary', operator }, bits, x, y) : x.operands[1 - cancelled]!;
    }
    if (constantOf(addend) === 0n) return rest;
    return this.intern('add', { kind: 'binary', operator: 'add' }, bits, rest, addend);
  }

  private simplerEquality(a: Term, b: Term): Term | undefined {
    const [[x, first], [y, second]] = [split(a), split(b)];
    if (x === y) return first === second ? this.true : this.false;
    if (b.kind !== 'constant') return undefined;
    if (first !== 0n) return this.equals(x!, second - first);
    if (a.bits === 1) return second === 1n ? a : this.not(a);
    const [left, right] = a.operands as [Term, Term];
    if (a.kind === 'extend' && !a.signed) return second > ones(left.bits) ? this.false : this.equals(left, second);
    if (a.kind === 'binary' && a.operator === 'sub' && second === 0n) return this.compare('eq', left, right);
    return undefined;
  }

  private intern(label: string, node: Node, bits: number, ...operands: Term[]): Term {
    let key = `${bits} ${label}`;
    let depth = 0;
    for (const operand of operands) {
      key += ` ${operand.id}`;
      depth = Math.max(depth, operand.depth + 1);
    }
    let term = this.known.get(key);
    if (!term) {
      term = Object.assign(node, { id: this.known.size, bits, depth, operands });
      this.known.set(key, term);
    }
    return term;
  }
}

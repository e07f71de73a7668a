import { unreachable } from '../../base/errors.js';
import { applyComparison, applyUnary } from '../../isa/arithmetic.js';
import type { Leaf, Source, Term } from './term.js';
import { computeBinary } from './terms.js';

/** A source's bytes by offset. A symbol's whole value is at offset 0. */
type Values = ReadonlyMap<bigint, bigint>;

export interface Assignment {
  readonly leaf: Leaf;
  /** Where a `content` leaf lies. */
  readonly offset: bigint;
  readonly value: bigint;
}

/** One input: a value for everything unknown, which is 0 unless it says otherwise. */
export class Model {
  constructor(private readonly values: ReadonlyMap<Source, Values> = new Map()) {}

  with(changes: readonly Assignment[]): Model {
    const changed = new Map<Source, Map<bigint, bigint>>();
    for (const { leaf, offset, value } of changes) {
      const values = changed.get(leaf.source) ?? new Map(this.values.get(leaf.source));
      changed.set(leaf.source, values);
      if (leaf.kind === 'symbol') values.set(0n, BigInt.asUintN(leaf.bits, value));
      else for (const [i, at] of byteOffsets(leaf, offset).entries()) values.set(at, (value >> BigInt(8 * i)) & 0xffn);
    }
    return new Model(new Map([...this.values, ...changed]));
  }

  /** `seen` gets the value of every term that the result depends on: of a `select`, only the side that is taken. */
  evaluate(term: Term, seen = new Map<Term, bigint>()): bigint {
    if (term.kind === 'constant') return term.value;
    let value = seen.get(term);
    if (value === undefined) {
      value = this.compute(term, seen);
      seen.set(term, value);
    }
    return value;
  }

  private compute(term: Term & { kind: Exclude<Term['kind'], 'constant'> }, seen: Map<Term, bigint>): bigint {
    if (term.kind === 'symbol') return this.values.get(term.source)?.get(0n) ?? 0n;
    const [first, second, third] = term.operands as [Term, Term, Term];
    const a = this.evaluate(first, seen);
    switch (term.kind) {
      case 'content': {
        const bytes = this.values.get(term.source);
        return byteOffsets(term, a).reduceRight((value, at) => (value << 8n) | (bytes?.get(at) ?? 0n), 0n);
      }
      case 'pointer':
        return a;
      case 'unary':
        return applyUnary(term.operator, a, term.bits);
      case 'binary':
        return computeBinary(term.operator, a, this.evaluate(second, seen), term.bits);
      case 'compare':
        return applyComparison(term.operator, a, this.evaluate(second, seen), first.bits) ? 1n : 0n;
      case 'extend':
        return term.signed ? BigInt.asUintN(term.bits, BigInt.asIntN(first.bits, a)) : a;
      case 'extract':
        return BigInt.asUintN(term.bits, a >> BigInt(term.low));
      case 'concat':
        return (a << BigInt(second.bits)) | this.evaluate(second, seen);
      case 'select':
        return this.evaluate(a === 1n ? second : third, seen);
      default:
        return unreachable(term);
    }
  }
}

function byteOffsets(content: Term, offset: bigint): bigint[] {
  const { bits } = content.operands[0]!;
  return Array.from({ length: content.bits / 8 }, (_, i) => BigInt.asUintN(bits, offset + BigInt(i)));
}

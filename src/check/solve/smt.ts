/** Terms as SMT-LIB text, and the solver's answer as a model. */
import { unreachable } from '../../base/errors.js';
import type { BinaryOperator, Comparison, UnaryOperator } from '../../isa/ops.js';
import type { Assignment } from './model.js';
import { isLeaf, type Leaf, subterms, type Term } from './term.js';

const sort = (bits: number) => `(_ BitVec ${bits})`;
const literal = (value: bigint | number, bits: number) => `(_ bv${value} ${bits})`;
const slice = (a: string, low: number, bits: number) => `((_ extract ${low + bits - 1} ${low}) ${a})`;
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);
const joined = (parts: string[]) => parts.reduce((high, low) => `(concat ${high} ${low})`);
const reversed = (a: string, bits: number, unit: number) =>
  joined(upTo(bits / unit).map((i) => slice(a, i * unit, unit)));

/** How many of the bits that `position` lists are clear before the first that is set. */
function zerosBefore(a: string, bits: number, position: (i: number) => number): string {
  const test = (rest: string, i: number) => `(ite (= ${slice(a, position(i), 1)} #b1) ${literal(i, bits)} ${rest})`;
  return upTo(bits).reduceRight(test, literal(bits, bits));
}

const UNARY: Record<UnaryOperator, (a: string, bits: number) => string> = {
  not: (a) => `(bvnot ${a})`,
  negate: (a) => `(bvneg ${a})`,
  popcount: (a, bits) =>
    `(bvadd ${upTo(bits)
      .map((i) => `((_ zero_extend ${bits - 1}) ${slice(a, i, 1)})`)
      .join(' ')})`,
  leadingZeros: (a, bits) => zerosBefore(a, bits, (i) => bits - 1 - i),
  trailingZeros: (a, bits) => zerosBefore(a, bits, (i) => i),
  swapBytes: (a, bits) => reversed(a, bits, 8),
  reverseBits: (a, bits) => reversed(a, bits, 1),
};

const COMPARISONS: Record<Comparison, string> = { eq: '=', ult: 'bvult', slt: 'bvslt' };

function binary(operator: BinaryOperator, a: string, b: string, bits: number): string {
  if (operator !== 'ror') return `(bv${operator} ${a} ${b})`;
  const count = `(bvurem ${b} ${literal(bits, bits)})`;
  return `(bvor (bvlshr ${a} ${count}) (bvshl ${a} (bvsub ${literal(bits, bits)} ${count})))`;
}

const nameOf = (term: Term) => (term.kind === 'constant' ? literal(term.value, term.bits) : `t${term.id}`);

/** `byteOf` names the byte that a `content` term has at an index. */
function definition(term: Term, byteOf: (content: Leaf, index: number) => string): string {
  const [a, b, c] = term.operands.map(nameOf) as [string, string, string];
  switch (term.kind) {
    case 'constant':
      return nameOf(term);
    case 'symbol':
      return `s${term.source.id}`;
    case 'content':
      return joined(
        upTo(term.bits / 8)
          .map((i) => byteOf(term, i))
          .reverse(),
      );
    case 'pointer':
      return a;
    case 'unary':
      return UNARY[term.operator](a, term.bits);
    case 'binary':
      return binary(term.operator, a, b, term.bits);
    case 'compare':
      return `(ite (${COMPARISONS[term.operator]} ${a} ${b}) #b1 #b0)`;
    case 'extend':
      return `((_ ${term.signed ? 'sign' : 'zero'}_extend ${term.bits - term.operands[0]!.bits}) ${a})`;
    case 'extract':
      return slice(a, term.low, term.bits);
    case 'concat':
      return `(concat ${a} ${b})`;
    case 'select':
      return `(ite (= ${a} #b1) ${b} ${c})`;
    default:
      return unreachable(term);
  }
}

/** Whether all of some conditions can hold at once. */
export class Question {
  readonly script: string;
  private readonly leaves: Leaf[];

  constructor(conditions: readonly Term[]) {
    const terms = [...subterms(conditions)].filter(({ kind }) => kind !== 'constant');
    this.leaves = terms.filter(isLeaf);
    // Memory that is read only at known offsets is plain variables, which are far quicker than a function.
    const indexed = new Set(
      this.leaves.filter(({ operands: [at] }) => at && at.kind !== 'constant').map(({ source }) => source),
    );
    const declarations = new Set<string>();
    const byteOf = ({ source, operands }: Leaf, index: number) => {
      const offset = operands[0]!;
      if (offset.kind === 'constant' && !indexed.has(source)) {
        const name = `s${source.id}_${BigInt.asUintN(offset.bits, offset.value + BigInt(index))}`;
        declarations.add(`(declare-const ${name} ${sort(8)})`);
        return name;
      }
      declarations.add(`(declare-fun s${source.id} (${sort(offset.bits)}) ${sort(8)})`);
      return `(s${source.id} (bvadd ${nameOf(offset)} ${literal(index, offset.bits)}))`;
    };
    const asked = this.leaves.flatMap((leaf) => [leaf, ...leaf.operands]);
    for (const { kind, source, bits } of this.leaves) {
      if (kind === 'symbol') declarations.add(`(declare-const s${source.id} ${sort(bits)})`);
    }
    for (const [i, { bits }] of asked.entries()) declarations.add(`(declare-const v${i} ${sort(bits)})`);
    const bindings = terms.map((term) => `(let ((${nameOf(term)} ${definition(term, byteOf)}))`);
    const claims = [
      ...conditions.map((term) => `(= ${nameOf(term)} #b1)`),
      ...asked.map((term, i) => `(= v${i} ${nameOf(term)})`),
    ];
    this.script = `${[...declarations].join('')}(assert ${bindings.join('')}(and ${claims.join(' ')})${')'.repeat(bindings.length)})`;
  }

  assignmentsIn(answer: string): Assignment[] {
    const numbers: bigint[] = [];
    for (const [, index, digits] of answer.matchAll(/^v(\d+) -> #([xb][0-9a-f]+)/gm))
      numbers[Number(index)] = BigInt(`0${digits}`);
    let next = 0;
    return this.leaves.map((leaf) => ({
      leaf,
      value: numbers[next++] ?? 0n,
      offset: leaf.kind === 'content' ? (numbers[next++] ?? 0n) : 0n,
    }));
  }
}

import type { Rva } from '../../base/address.js';
import type { BinaryOperator, Comparison, UnaryOperator } from '../../isa/ops.js';

/** Something that the search does not know: a value, or the contents of some memory. */
export interface Source {
  readonly id: number;
  readonly name: string;
  /** `unknown` is what no caller controls. `pointee` is memory behind the pointer that `name` spells. */
  readonly role: 'argument' | 'globals' | 'changed-globals' | 'pointee' | 'caller-stack' | 'uninitialized' | 'unknown';
  /** Of an argument. */
  readonly index?: number;
}

/** An address on the stack or in the image, where the object that it means has to be inferred. */
export interface Anchored {
  readonly region: 'stack' | 'image';
  /** The part of the address that the instructions spell out, as an offset in the region. It picks the object. */
  readonly anchor: number;
  /** `indexed` has had a computed number added. `pinned` keeps its anchor whatever is added. */
  readonly hold: 'literal' | 'indexed' | 'pinned';
  /** The instructions that have moved the anchor. */
  readonly movedBy: readonly Rva[];
}

/** Where a pointer came from. `null` is an allocation that failed. */
export type Origin = Anchored | { readonly region: 'heap'; readonly block: number } | { readonly region: 'null' };

export type Node =
  | { readonly kind: 'constant'; readonly value: bigint }
  | { readonly kind: 'symbol'; readonly source: Source }
  /** What `source` holds at the offset that is its operand, little-endian. */
  | { readonly kind: 'content'; readonly source: Source }
  /** Has the value of its operand. */
  | { readonly kind: 'pointer'; readonly origin: Origin }
  | { readonly kind: 'unary'; readonly operator: UnaryOperator }
  | { readonly kind: 'binary'; readonly operator: BinaryOperator }
  | { readonly kind: 'compare'; readonly operator: Comparison }
  | { readonly kind: 'extend'; readonly signed: boolean }
  | { readonly kind: 'extract'; readonly low: number }
  /** High part, low part. */
  | { readonly kind: 'concat' }
  /** Condition, value if true, value if false. */
  | { readonly kind: 'select' };

/** A bit-vector. Equal terms are one object, so `===` compares them and `id` hashes them. */
export type Term = Node & {
  readonly id: number;
  readonly bits: number;
  readonly depth: number;
  readonly operands: readonly Term[];
};

/** A term that stands for something unknown. */
export type Leaf = Term & { readonly kind: 'symbol' | 'content' };

export const isLeaf = (term: Term): term is Leaf => term.kind === 'symbol' || term.kind === 'content';

export const bare = (term: Term): Term => (term.kind === 'pointer' ? term.operands[0]! : term);

export const originOf = (term: Term): Origin | undefined => (term.kind === 'pointer' ? term.origin : undefined);

export const isAnchored = (origin: Origin | undefined): origin is Anchored =>
  origin?.region === 'stack' || origin?.region === 'image';

export function constantOf(term: Term): bigint | undefined {
  const value = bare(term);
  return value.kind === 'constant' ? value.value : undefined;
}

/** A constant as a signed number, as offsets are. */
export function offsetOf(term: Term): number | undefined {
  const value = constantOf(term);
  if (value === undefined) return undefined;
  const offset = Number(BigInt.asIntN(term.bits, value));
  return Number.isSafeInteger(offset) ? offset : undefined;
}

/** Every term inside `roots` once, operands before what uses them. */
export function subterms(roots: Iterable<Term>): Set<Term> {
  const found = new Set<Term>();
  const visit = (term: Term) => {
    if (found.has(term)) return;
    for (const operand of term.operands) visit(operand);
    found.add(term);
  };
  for (const root of roots) visit(root);
  return found;
}

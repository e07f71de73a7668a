/** How SSE and AVX instructions apply an operation to their operands. */
import type { Expr } from '../ops.js';
import type { Operand } from './instruction.js';
import type { Lifter, Semantics } from './lifter.js';
import { readElements, writeElements } from './vector-operands.js';

export const XMM_BITS = 128;
export const SUFFIX_BITS = { b: 8, w: 16, d: 32, q: 64 };

export type Entry = readonly [names: string, semantics: Semantics];

export const byName = (entries: Entry[]) =>
  new Map(entries.flatMap(([names, semantics]) => names.split(' ').map((name) => [name, semantics])));

export const immediate = ({ last }: Lifter) => (last.kind === 'literal' ? last.value : 0);

/** The last two operands before any immediate. In SSE the first of them is also the destination. */
export function sources(x: Lifter): [Operand, Operand] {
  return x.operands.filter(({ kind }) => kind !== 'literal').slice(-2) as [Operand, Operand];
}

export const elementwise =
  (bits: number, combine: (a: Expr, b: Expr) => Expr): Semantics =>
  (x) => {
    const [a, b] = sources(x).map((operand) => readElements(x, operand, bits, x.first.bits));
    writeElements(
      x,
      x.first,
      a!.map((element, index) => combine(element, b![index]!)),
    );
  };

/** Shuffles work within each 128 bits. `pick` gets those elements of each source, and which 128 bits they are. */
export const shuffle =
  (bits: number, arity: 1 | 2, pick: (a: Expr[], b: Expr[], control: number, half: number) => Expr[]): Semantics =>
  (x) => {
    const [a, b = a] = sources(x)
      .slice(-arity)
      .map((operand) => readElements(x, operand, bits, x.first.bits));
    const count = XMM_BITS / bits;
    const halves = Array.from({ length: x.first.bits / XMM_BITS }, (_, half) => {
      const [from, to] = [half * count, (half + 1) * count];
      return pick(a!.slice(from, to), b!.slice(from, to), immediate(x), half);
    });
    writeElements(x, x.first, halves.flat());
  };

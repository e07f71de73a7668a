import type { Assignment, Model } from './model.js';
import { Question } from './smt.js';
import { isLeaf, type Leaf, type Source, subterms, type Term } from './term.js';
import { askZ3 } from './z3.js';

const WORD = 8n;
const GUESSED_LEAVES = 4;
const GUESSED_CONSTANTS = 4;
/** Tried first for what is wide enough to be a pointer, so that a witness does not point into the null page. */
const PLAUSIBLE_POINTER = 0x10000n;

/** `unknown` is a time-out. */
export type Answer = Model | 'unsat' | 'unknown';

/** Finds inputs, and asks Z3 only when the last input, a few guesses and earlier answers all fail. */
export class Solver {
  calls = 0;
  timeouts = 0;
  private readonly answers = new Map<string, Assignment[] | 'unsat' | 'unknown'>();
  private readonly unknowns = new Map<Term, Unknowns>();

  constructor(
    private readonly limit: number,
    private readonly deadline: number,
  ) {}

  /** An input that meets `condition` as well as `constraints`, which `model` meets. */
  satisfy(constraints: ReadonlySet<Term>, model: Model, condition: Term): Answer {
    if (model.evaluate(condition) === 1n) return model;
    if (condition.kind === 'constant') return 'unsat';
    const conditions = this.related(constraints, condition);
    const key = conditions
      .map(({ id }) => id)
      .sort()
      .join();
    let answer = this.answers.get(key);
    if (answer === undefined) {
      const guessed = guess(conditions, model);
      if (guessed) return guessed;
      answer = this.ask(conditions);
      this.answers.set(key, answer);
    }
    if (typeof answer === 'string') return answer;
    const found = model.with(answer);
    if (!meets(found, conditions)) throw new Error("Z3's model does not meet the question");
    return found;
  }

  private ask(conditions: readonly Term[]): Assignment[] | 'unsat' | 'unknown' {
    if (performance.now() >= this.deadline) return 'unknown';
    this.calls++;
    const question = new Question(conditions);
    const answer = askZ3(question.script, this.limit, this.deadline);
    if (answer === 'unknown' && performance.now() < this.deadline) this.timeouts++;
    return typeof answer === 'string' ? answer : question.assignmentsIn(answer.model);
  }

  /** The condition, then the constraints that share an unknown with it, however indirectly. */
  private related(constraints: ReadonlySet<Term>, condition: Term): Term[] {
    const all = [condition, ...constraints];
    const indexed = new Set(all.flatMap((term) => this.unknownsOf(term).indexed));
    const keysOf = (term: Term) =>
      this.unknownsOf(term).parts.map(({ source, key }) => (indexed.has(source) ? source : key));
    const users = new Map<Source | string, Term[]>();
    for (const term of all) {
      for (const key of keysOf(term)) users.get(key)?.push(term) ?? users.set(key, [term]);
    }
    const found = new Set([condition]);
    for (const term of found) {
      for (const key of keysOf(term)) {
        for (const user of users.get(key) ?? []) found.add(user);
        users.delete(key);
      }
    }
    return [...found];
  }

  private unknownsOf(term: Term): Unknowns {
    if (!this.unknowns.has(term)) this.unknowns.set(term, unknownsIn(term));
    return this.unknowns.get(term)!;
  }
}

interface Unknowns {
  /** Its symbols, and the words of memory that it reads. */
  readonly parts: readonly { readonly source: Source; readonly key: string }[];
  /** The memory that it reads at an unknown offset, of which no part is independent of another. */
  readonly indexed: readonly Source[];
}

function unknownsIn(term: Term): Unknowns {
  const leaves = [...subterms([term])].filter(isLeaf);
  const parts = leaves.flatMap(({ source, bits, operands: [offset] }) => {
    const ends =
      offset?.kind === 'constant'
        ? [offset.value, BigInt.asUintN(offset.bits, offset.value + BigInt(bits / 8 - 1))]
        : [0n];
    return [...new Set(ends.map((end) => end / WORD))].map((word) => ({ source, key: `${source.id} ${word}` }));
  });
  // A leaf that is wider than a word has words between its ends.
  const isSpread = ({ bits, operands: [offset] }: Leaf) =>
    offset !== undefined && (offset.kind !== 'constant' || bits > WORD * 8n);
  return { parts, indexed: leaves.filter(isSpread).map(({ source }) => source) };
}

function meets(model: Model, conditions: readonly Term[]): boolean {
  const seen = new Map<Term, bigint>();
  return conditions.every((condition) => model.evaluate(condition, seen) === 1n);
}

/** Most branches compare one unknown with a constant, and are turned by a value next to that constant. */
function guess(conditions: readonly Term[], model: Model): Model | undefined {
  const parts = [...subterms(conditions.slice(0, 1))].reverse();
  const constants = parts.flatMap((term) => (term.kind === 'constant' ? [term.value] : [])).slice(0, GUESSED_CONSTANTS);
  const values = new Set([...constants.flatMap((value) => [value, value + 1n, value - 1n]), 0n, 1n, -1n]);
  const attempt = (leaf: Leaf, value: bigint) => {
    const offset = leaf.kind === 'content' ? model.evaluate(leaf.operands[0]!) : 0n;
    const changed = model.with([{ leaf, offset, value }]);
    return meets(changed, conditions) ? changed : undefined;
  };
  for (const leaf of parts.filter(isLeaf).slice(0, GUESSED_LEAVES)) {
    const isComparedWhole = parts.some(({ kind, operands }) => kind === 'compare' && operands[0] === leaf);
    const asPointer = isComparedWhole && leaf.bits >= 32 ? [PLAUSIBLE_POINTER * BigInt(leaf.id + 1)] : [];
    for (const value of [...(constants.every((c) => c === 0n) ? asPointer : []), ...values]) {
      const found = attempt(leaf, value);
      if (found) return found;
    }
  }
  return undefined;
}

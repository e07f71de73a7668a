import { formatAddress, type Rva } from '../../base/address.js';
import type { Register } from '../../isa/ops.js';
import type { Approximation } from '../result.js';
import type { Answer } from '../solve/solver.js';
import { constantOf, type Source, type Term } from '../solve/term.js';
import type { Terms } from '../solve/terms.js';
import type { Subject } from '../subject.js';
import { type Likelihood, PATH_ENDS, type Search } from './search.js';
import type { State, Trail } from './state.js';

/** A value that is nested deeper becomes an unknown, which bounds every recursion over terms. */
const MAX_DEPTH = 600;

/** A state as it is being run: what it asks of the solver, and how it forks. */
export class Path {
  readonly terms: Terms;
  readonly subject: Subject;
  private operation = 0;
  private unknownsBefore = 0;
  private trailBefore: Trail | undefined;

  constructor(
    readonly search: Search,
    readonly state: State,
  ) {
    this.terms = search.terms;
    this.subject = search.subject;
  }

  /** A fork starts again from here, so an operation makes all of its decisions before it changes anything. */
  begin(operation: number): void {
    this.operation = operation;
    this.unknownsBefore = this.state.unknowns;
    this.trailBefore = this.state.trail;
  }

  /** Whether the condition holds. If it can go either way, a new path takes the other. */
  decide(condition: Term): boolean {
    const { state, terms, search } = this;
    if (condition.kind === 'constant') return condition === terms.true;
    const holds = state.model.evaluate(condition) === 1n;
    const [taken, other] = holds ? [condition, terms.not(condition)] : [terms.not(condition), condition];
    const model = this.satisfy(other);
    if (model === 'unsat') return holds;
    if (model !== 'unknown' && search.admitPath()) {
      const fork = state.clone();
      fork.model = model;
      fork.constraints.add(other);
      fork.resumeAt = this.operation;
      fork.unknowns = this.unknownsBefore;
      fork.trail = this.trailBefore;
      search.enqueue(fork);
    }
    state.constraints.add(taken);
    return holds;
  }

  /** A value that the term can have. New paths take the others. */
  enumerate(term: Term): bigint {
    const value = constantOf(term) ?? this.state.model.evaluate(term);
    this.decide(this.terms.equals(term, value));
    return value;
  }

  /** Goes on only with the inputs for which the condition holds. */
  assume(condition: Term): void {
    if (condition === this.terms.true) return;
    const model = this.satisfy(condition);
    if (typeof model === 'string') throw PATH_ENDS;
    this.state.model = model;
    this.state.constraints.add(condition);
  }

  /** With `must`, a condition that only may hold is not looked for. */
  likelihood(condition: Term, wanted: 'may' | 'must'): Likelihood {
    if (wanted === 'must' && this.state.model.evaluate(condition) === 0n) return undefined;
    const model = this.satisfy(condition);
    if (typeof model === 'string') return undefined;
    if (this.satisfy(this.terms.not(condition)) === 'unsat') return { mode: 'must', model };
    return wanted === 'may' ? { mode: 'may', model } : undefined;
  }

  approximate(kind: Approximation['kind']): void {
    this.search.approximate(kind, this.state.site);
  }

  /** Something new that is not known, named by what it is and where. */
  source(what: string, role: Source['role'] = 'unknown'): Source {
    const where = formatAddress(this.subject.absolute(this.state.site));
    return this.terms.source(role, `${what} at ${where}`, this.state.unknowns++);
  }

  unknown(what: string, bits: number): Term {
    return this.terms.symbol(this.source(what), bits);
  }

  bounded(value: Term): Term {
    return value.depth > MAX_DEPTH ? this.unknown('a value too complex to follow', value.bits) : value;
  }

  word(value: bigint | number): Term {
    return this.terms.constant(value, this.subject.pointerBits);
  }

  set(register: Register, value: Term): void {
    this.state.registers[register] = this.terms.fit(this.bounded(value), this.subject.isa.registers[register]!.bits);
  }

  /** Notes that the path enters a block or a library function. */
  enter(address: Rva, fails = false): void {
    const { state } = this;
    const length = (state.trail?.length ?? 0) + 1;
    state.trail = { address, depth: state.frames.length - 1, fails, length, previous: state.trail };
    this.search.arrive(state.trail);
  }

  private satisfy(condition: Term): Answer {
    const { constraints, model } = this.state;
    if (constraints.has(this.terms.not(condition))) return 'unsat';
    const answer = this.search.solver.satisfy(constraints, model, condition);
    if (answer === 'unknown') this.search.limits.add(this.search.isOutOfTime() ? 'time' : 'solver-time');
    return answer;
  }
}

/** A path as a library user's callbacks see it. */
import type { Rva } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { read } from '../memory/memory.js';
import { locate } from '../memory/place.js';
import { arithmetic, imagePointer } from '../memory/pointers.js';
import type { CheckStep, SymbolicValue } from '../options.js';
import { Path } from '../search/path.js';
import { constantOf, type Term } from '../solve/term.js';
import { argument } from './frames.js';

function requireWhole(value: number, least: number, most: number, what: string): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new BingraphError(`${what} must be a whole number from ${least} to ${most}, not ${value}`);
  }
}

class Value implements SymbolicValue {
  readonly bits: number;
  readonly constant: bigint | null;

  constructor(
    private readonly path: Path,
    readonly term: Term,
  ) {
    this.bits = term.bits;
    this.constant = constantOf(term) ?? null;
  }

  low(bits: number): Value {
    requireWhole(bits, 1, this.bits, 'the number of bits');
    return new Value(this.path, this.path.terms.extract(this.term, 0, bits));
  }

  plus(other: SymbolicValue | bigint): Value {
    return this.with(other, (a, b) => arithmetic(this.path, 'add', a, b, [false, false]));
  }

  and(other: SymbolicValue | bigint): Value {
    return this.with(other, (a, b) => this.path.terms.binary('and', a, b));
  }

  not(): Value {
    return new Value(this.path, this.path.terms.not(this.term));
  }

  equals(other: SymbolicValue | bigint): Value {
    return this.with(other, (a, b) => this.path.terms.compare('eq', a, b));
  }

  below(other: SymbolicValue | bigint): Value {
    return this.with(other, (a, b) => this.path.terms.compare('ult', a, b));
  }

  lessThan(other: SymbolicValue | bigint): Value {
    return this.with(other, (a, b) => this.path.terms.compare('slt', a, b));
  }

  private with(other: SymbolicValue | bigint, combine: (a: Term, b: Term) => Term): Value {
    const { terms } = this.path;
    const operand = typeof other === 'bigint' ? terms.constant(other, this.bits) : terms.fit(termOf(other), this.bits);
    return new Value(this.path, combine(this.term, operand));
  }
}

function termOf(value: SymbolicValue): Term {
  if (value instanceof Value) return value.term;
  throw new BingraphError('a value must be a bigint, or come from the step that a callback was given');
}

/** Looks without changing the search: where an address is a choice, it reads both sides. */
class Observer extends Path {
  /** Answers to give, in order; `asked` gets the first condition that has none. */
  answers: boolean[] = [];
  asked: Term | undefined;

  override decide(condition: Term): boolean {
    if (condition.kind === 'constant') return condition === this.terms.true;
    if (this.answers.length === 0) this.asked ??= condition;
    return this.answers.shift() ?? true;
  }

  override approximate(): void {}

  peek(address: Term, size: number, answers: readonly boolean[] = []): Term {
    [this.answers, this.asked] = [[...answers], undefined];
    const place = locate(this, address);
    const condition: Term | undefined = this.asked;
    if (!condition)
      return constantOf(place.offset) !== undefined
        ? read(this, place, size)
        : this.bounded(place.space.read(place.offset, size));
    return this.terms.select(
      condition,
      this.peek(address, size, [...answers, true]),
      this.peek(address, size, [...answers, false]),
    );
  }
}

export function stepOf(path: Path, address: Rva, mnemonic: string | null): CheckStep {
  const { subject, state, terms, search } = path;
  return {
    address: subject.absolute(address),
    function: subject.nameAt(address),
    isEntry: subject.functions.has(address),
    mnemonic,
    register(name) {
      const { registers } = subject.isa;
      const index = registers.findIndex((register) => register.name === name);
      if (index >= 0) return new Value(path, state.registers[index]!);
      const general = registers.filter(({ role }) => role === 'general').map((register) => register.name);
      throw new BingraphError(
        `${subject.isa.name} has no register "${name}"; its general registers are ${general.join(', ')}`,
      );
    },
    argument(index) {
      requireWhole(index, 0, 255, "an argument's index");
      return new Value(path, argument(path, index));
    },
    memory(at, size) {
      requireWhole(size, 1, 8, 'the size of a read');
      const pointer =
        typeof at === 'bigint' ? imagePointer(path, subject.relative(at)) : terms.fit(termOf(at), subject.pointerBits);
      const isMapped = typeof at !== 'bigint' || subject.image.memory.segmentAt(subject.relative(at));
      return new Value(path, new Observer(search, state).peek(isMapped ? pointer : path.word(at), size));
    },
    report(check, message, when) {
      const condition = when ? terms.not(terms.equals(termOf(when), 0)) : terms.true;
      const found = path.likelihood(condition, 'may');
      if (found) search.report(path, check, message, condition, found);
    },
  };
}

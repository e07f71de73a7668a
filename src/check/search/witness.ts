/** A model as the input that a user can give. */
import { formatAddress, withOffset } from '../../base/address.js';
import type { PathStep, Witness, WitnessMemory } from '../result.js';
import type { Model } from '../solve/model.js';
import { isLeaf, type Leaf, offsetOf, type Source, type Term } from '../solve/term.js';
import type { Subject } from '../subject.js';
import type { State } from './state.js';

/** The name of a pointer at the end of a long list would hold the whole list. */
const LONGEST_NAME = 200;

function baseOf(subject: Subject, source: Source, offset: number): { base: string; offset: number } {
  if (source.role !== 'globals' && source.role !== 'changed-globals') return { base: source.name, offset };
  const item = subject.dataAt(offset);
  return item
    ? { base: item.name, offset: offset - item.address }
    : { base: formatAddress(subject.absolute(offset)), offset: 0 };
}

/** Such as `arg0` or `[arg0+0x8]`. */
export function spell(subject: Subject, leaf: Leaf): string {
  const { source } = leaf;
  if (leaf.kind === 'symbol') return source.name;
  if (source.name.length > LONGEST_NAME) return `pointer${leaf.id}`;
  const at = offsetOf(leaf.operands[0]!);
  if (at === undefined) return `[${source.name}+index]`;
  const { base, offset } = baseOf(subject, source, at);
  return `[${withOffset(base, offset)}]`;
}

/** What the path and `condition` depend on, with the values that `model` gives them. */
export function witnessOf(subject: Subject, state: State, condition: Term, model: Model): Witness {
  const values = new Map<Term, bigint>();
  for (const term of [...state.constraints, condition]) model.evaluate(term, values);
  const given: bigint[] = [];
  const memory = new Map<string, WitnessMemory>();
  const assumes = new Set<string>();
  for (const [term, value] of values) {
    if (!isLeaf(term)) continue;
    const { source, bits, operands } = term;
    if (source.role === 'argument') {
      given[source.index!] = value;
    } else if (term.kind === 'symbol') {
      const isThreadPointer = subject.isa.registers.some(({ name }) => name === source.name);
      if (!isThreadPointer && !source.name.startsWith('&'))
        assumes.add(`${source.name} is ${bits === 1 ? value === 1n : formatAddress(value)}`);
    } else {
      const at = Number(BigInt.asIntN(subject.pointerBits, model.evaluate(operands[0]!, new Map())));
      const { base, offset } = baseOf(subject, source, at);
      if (source.role === 'changed-globals')
        assumes.add(`${source.name} leaves ${formatAddress(value)} in ${withOffset(base, offset)}`);
      else if (source.role === 'unknown' || source.role === 'uninitialized')
        assumes.add(`${base} has ${formatAddress(value)} at offset ${offset}`);
      else memory.set(`${source.id} ${at} ${bits}`, { base, offset, size: bits / 8, value });
    }
  }
  return { arguments: Array.from(given, (value) => value ?? 0n), memory: [...memory.values()], assumes: [...assumes] };
}

export function stepsOf(subject: Subject, state: State): PathStep[] {
  const steps: PathStep[] = [];
  for (let step = state.trail; step; step = step.previous) {
    steps.push({ ...subject.placeAt(step.address), depth: step.depth, fails: step.fails });
  }
  return steps.reverse();
}

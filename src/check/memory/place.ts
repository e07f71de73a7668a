/** From an address to an address space and an offset in it. */

import type { Path } from '../search/path.js';
import { spell } from '../search/witness.js';
import { bare, constantOf, isLeaf, type Leaf, type Origin, offsetOf, originOf, type Term } from '../solve/term.js';
import { globalObject, heapObject, type MemoryObject, stackObject } from './objects.js';
import { anchored, blockBase, stackBase } from './pointers.js';
import { AddressSpace } from './space.js';

const NULL_PAGE = 4096;
/** How far from its base an address without an origin is still taken to be on the stack, or in a heap block. */
const STACK_REACH = 0x10_0000;
const MAX_ADDENDS = 16;

/** Keys of `State.spaces`. Heap blocks count down from these; what a pointer from the input points at has its term's id. */
export const STACK = -1;
export const IMAGE = -2;
const ABSOLUTE = -3;
export const heapKey = (block: number) => ABSOLUTE - 1 - block;

export interface Place {
  readonly key: number;
  readonly space: AddressSpace;
  readonly offset: Term;
  /** The condition under which it is reached through a null pointer. */
  readonly isNull: Term;
  /** The object that the pointer means, if there is one to judge by. */
  readonly object?: MemoryObject | undefined;
  /** The instruction spells the address out, so the compiler has vouched for it. */
  readonly isLiteral?: boolean;
}

/** A pointer from the input could also point into this space. */
export const isAliasable = (key: number) => key >= 0 || key === IMAGE || key === ABSOLUTE;

/** Forks where the address is a choice between pointers. */
export function locate(path: Path, address: Term): Place {
  const { terms } = path;
  const origin = originOf(address) ?? inferOrigin(path, address);
  if (origin) return placeIn(path, origin, bare(address));
  const addends = addendsOf(address);
  const without = (part: Term) =>
    addends.toSpliced(addends.indexOf(part), 1).reduce((sum, each) => terms.binary('add', sum, each), path.word(0));
  const leaves = addends.filter(isLeaf);
  const known = leaves.filter(({ id }) => path.state.spaces.has(id));
  const choice = addends.find(({ kind }) => kind === 'select');
  if (choice && known.length === 0 && (leaves.length === 0 || choice.operands.some(originOf))) {
    const [condition, ifTrue, ifFalse] = choice.operands as [Term, Term, Term];
    const chosen = path.decide(condition) ? ifTrue : ifFalse;
    const sum = terms.binary('add', chosen, without(choice));
    const kept = originOf(chosen);
    return locate(path, kept ? terms.pointer(kept, sum) : sum);
  }
  const inNullPage = terms.below(address, NULL_PAGE);
  const candidates = known.length > 0 ? known : leaves.sort((a, b) => a.id - b.id);
  const [root] = candidates;
  if (!root) return { key: ABSOLUTE, space: pointeeSpace(path, ABSOLUTE), offset: address, isNull: inNullPage };
  // Of `p + i` it may not be known which is the pointer, and an index of 0 is no fault.
  const isNull = candidates.length === 1 ? terms.equals(root, 0) : inNullPage;
  return { key: root.id, space: pointeeSpace(path, root.id, root), offset: without(root), isNull };
}

function addendsOf(address: Term): Term[] {
  const addends = [address];
  for (let i = 0; i < addends.length && addends.length < MAX_ADDENDS; ) {
    const term = addends[i]!;
    if (term.kind === 'binary' && term.operator === 'add') addends.splice(i, 1, ...term.operands);
    else i++;
  }
  return addends;
}

/** For a known address that has lost its origin, as in a vector register. */
function inferOrigin({ subject, state }: Path, address: Term): Origin | undefined {
  const value = constantOf(address);
  if (value === undefined) return undefined;
  const onStack = Number(value - stackBase(subject));
  if (Math.abs(onStack) < STACK_REACH) return anchored('stack', onStack);
  const block = state.heap.findLastIndex((_, index) => value >= blockBase(subject, index));
  if (block >= 0 && value < blockBase(subject, block + 1)) return { region: 'heap', block };
  const inImage = subject.relative(value);
  const couldBeNull = value < NULL_PAGE && subject.image.kind !== 'firmware';
  return !couldBeNull && subject.image.memory.segmentAt(inImage) ? anchored('image', inImage) : undefined;
}

function placeIn(path: Path, origin: Origin, address: Term): Place {
  const { terms, subject, state } = path;
  const at = (key: number, base: bigint) => ({
    key,
    space: state.spaces.get(key)!,
    offset: terms.plus(address, -base),
    isNull: terms.false,
  });
  if (origin.region === 'null')
    return { key: ABSOLUTE, space: pointeeSpace(path, ABSOLUTE), offset: address, isNull: terms.true };
  if (origin.region === 'heap') {
    return { ...at(heapKey(origin.block), blockBase(subject, origin.block)), object: heapObject(path, origin.block) };
  }
  const place = origin.region === 'stack' ? at(STACK, stackBase(subject)) : at(IMAGE, subject.image.base);
  const offset = offsetOf(place.offset);
  return {
    ...place,
    isLiteral: origin.hold === 'literal' && offset !== undefined,
    // Most accesses are literal, and never ask.
    get object() {
      return origin.region === 'stack' ? stackObject(path, origin) : globalObject(path, origin, offset);
    },
  };
}

/** Made when it is first used. Without a root it is all memory at bare addresses. */
function pointeeSpace(path: Path, key: number, root?: Leaf): AddressSpace {
  const { terms, state, subject } = path;
  if (!state.spaces.has(key)) {
    if (root?.kind === 'symbol' && /^&|^the result of/.test(root.source.name))
      state.borrowed = [...state.borrowed, root];
    const source = terms.source('pointee', root ? spell(subject, root) : '0', key);
    state.spaces.set(key, new AddressSpace(terms, subject.pointerBits, (offset) => terms.content(source, offset, 1)));
  }
  return state.spaces.get(key)!;
}

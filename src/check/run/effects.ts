/** Does to a path what an entry of the table says. */
import { argumentWord } from '../../effects/argument-word.js';
import { type Effect, type Result, type Size, type Span, unitOf } from '../../effects/effect.js';
import { numberedParameters } from '../../effects/prototype.js';
import { copy, copyBytes, scramble, scrambleReachable, store } from '../memory/memory.js';
import { heapKey, locate } from '../memory/place.js';
import { arithmetic, blockBase } from '../memory/pointers.js';
import { AddressSpace, EVERYWHERE } from '../memory/space.js';
import type { Path } from '../search/path.js';
import { constantOf, originOf, type Term } from '../solve/term.js';
import { checkAccess } from './checks.js';
import { argument, possibleArguments } from './frames.js';
import { lengthOf, textAt } from './strings.js';

export const ERRNO = /errno|__error$/;

export interface LibraryCall {
  readonly path: Path;
  readonly effect: Effect;
  readonly name: string;
}

export function scrambleArguments(path: Path, name: string): void {
  const seen = new Set<Term>();
  for (const value of possibleArguments(path)) scrambleReachable(path, value, `what ${name} writes`, seen);
}

function argumentOf({ path, effect }: LibraryCall, index: number): Term {
  return argument(path, argumentWord(effect, index, path.subject));
}

/** The rest of the word that holds an `int` may be anything. */
function countOf(call: LibraryCall, index: number): Term {
  const { terms, subject } = call.path;
  const type = call.effect.prototype && numberedParameters(call.effect.prototype)[index]?.type;
  const word = argumentOf(call, index);
  const isNarrow = type?.kind === 'integer' && typeof type.bits === 'number' && type.bits < subject.pointerBits;
  return isNarrow ? terms.extend(terms.fit(word, type.bits), subject.pointerBits) : word;
}

function sizeOf(call: LibraryCall, size: Size): Term {
  const { path } = call;
  if (typeof size === 'number') return path.word(size);
  const unit = unitOf(size, path.subject.image.platform);
  const factors = [...size.arguments.map((index) => countOf(call, index)), ...(unit > 1 ? [path.word(unit)] : [])];
  return factors.reduce((a, b) => path.terms.binary('mul', a, b));
}

const isExact = (span: Span): span is Span & { size: Size } => span.size !== undefined && !span.least;

const isText = ({ size, optional }: Span) => size === undefined && !optional;

/** Nothing is touched through a pointer that may be null, and is. */
function exactSize(call: LibraryCall, span: Span & { size: Size }): Term {
  const { path } = call;
  const size = sizeOf(call, span.size);
  return span.optional
    ? path.terms.select(path.terms.equals(argumentOf(call, span.pointer), 0), path.word(0), size)
    : size;
}

/** How many bytes of text are surely touched: the first, unless the limit is 0. */
function leastOfText(call: LibraryCall, { limit }: Span): Term {
  const { terms, subject } = call.path;
  if (limit === undefined) return call.path.word(1);
  return terms.extend(terms.not(terms.equals(countOf(call, limit), 0)), subject.pointerBits);
}

/** Returns the result, if more is known of it than that it is a number. */
export function applyEffect(call: LibraryCall, fails: boolean): Term | undefined {
  const { path, effect, name } = call;
  const { reads = [], writes = [], returns, frees } = effect;
  const result = returns?.kind === 'heap' ? undefined : returns && resultOf(call, returns);
  if (effect.copies) {
    const [from, to] = [reads[0]!, writes[0]!];
    const [target, size] = [argumentOf(call, to.pointer), sizeOf(call, to.size!)];
    copy(path, target, argumentOf(call, from.pointer), size, `${name} `);
    return returns?.kind === 'argument' && returns.within
      ? arithmetic(path, 'add', target, size, [false, false])
      : result;
  }
  for (const span of reads) {
    const pointer = argumentOf(call, span.pointer);
    if (isExact(span)) checkAccess(path, locate(path, pointer), exactSize(call, span), `${name} reads`);
    else if (isText(span)) textAt(path, pointer, name, leastOfText(call, span));
  }
  // Every decision comes before the first write.
  const pending = writes.map((span) => checkWrite(call, span));
  const block = returns?.kind === 'heap' ? allocate(call, returns, fails) : undefined;
  const freed = frees === undefined || block ? undefined : argumentOf(call, frees);
  for (const write of pending) write();
  // A call that starts a thread or takes a lock writes through pointers that the table does not list.
  if (effect.action?.kind === 'create' || effect.action?.kind === 'join' || effect.action?.kind === 'model')
    scrambleArguments(path, name);
  if (freed) release(path, freed);
  return block ?? result;
}

/** Returns what makes the write. */
function checkWrite(call: LibraryCall, span: Span): () => void {
  const { path, effect, name } = call;
  const pointer = argumentOf(call, span.pointer);
  const what = `what ${name} writes`;
  if (isExact(span)) {
    const [place, size] = [locate(path, pointer), exactSize(call, span)];
    const within = checkAccess(path, place, size, `${name} writes`);
    return () => scramble(path, place, size, within, what);
  }
  if (isText(span)) checkAccess(path, locate(path, pointer), leastOfText(call, span), `${name} writes`);
  // The `scanf` family writes through any number of pointers.
  return () =>
    effect.format?.style === 'scanf' ? scrambleArguments(path, name) : scrambleReachable(path, pointer, what);
}

function resultOf(call: LibraryCall, result: Result): Term | undefined {
  const { path, name } = call;
  const { terms, subject } = path;
  if (result.kind === 'constant') return path.word(result.value);
  if (result.kind === 'thread-local' && ERRNO.test(name)) {
    return terms.symbol(terms.source('unknown', `the result of ${name}`), subject.pointerBits);
  }
  if (result.kind !== 'argument') return undefined;
  const pointer = argumentOf(call, result.argument);
  if (!result.within) return pointer;
  // `strtok` goes on in the text of an earlier call.
  if (constantOf(pointer) === 0n) return undefined;
  const distance = terms.extend(
    path.unknown(`the offset that ${name} returns`, subject.pointerBits - 2),
    subject.pointerBits,
  );
  const found = result.atStart ? pointer : arithmetic(path, 'add', pointer, distance, [false, false]);
  return result.neverNull ? found : terms.select(path.unknown(`the success of ${name}`, 1), found, path.word(0));
}

function allocate(call: LibraryCall, result: Result & { kind: 'heap' }, fails: boolean): Term {
  const {
    path,
    effect: { frees },
    name,
  } = call;
  const { terms, state, subject } = path;
  if (fails)
    return result.through === undefined
      ? terms.pointer({ region: 'null' }, path.word(0))
      : path.word(result.failure ?? -1);
  const duplicated = result.duplicates === undefined ? undefined : argumentOf(call, result.duplicates);
  const size = duplicated
    ? terms.plus(lengthOf(path, duplicated, name), 1)
    : result.size === undefined
      ? undefined
      : sizeOf(call, result.size);
  const old = frees === undefined ? undefined : argumentOf(call, frees);
  const kept = duplicated ?? (old && constantOf(old) !== 0n ? old : undefined);
  const from = kept && locate(path, kept);
  const block = state.heap.length;
  const pointer = terms.pointer({ region: 'heap', block }, path.word(blockBase(subject, block)));
  if (result.through !== undefined) store(path, argumentOf(call, result.through), pointer);

  const source = path.source(`the new memory from ${name}`);
  const initial = (offset: Term) => (result.zeroed ? terms.constant(0, 8) : terms.content(source, offset, 1));
  state.heap = [...state.heap, { size, site: state.site, isFreed: false }];
  state.spaces.set(heapKey(block), new AddressSpace(terms, subject.pointerBits, initial));
  if (from && size) copyBytes(path, from, EVERYWHERE, locate(path, pointer), EVERYWHERE, size);
  if (old) release(path, old);
  if (result.through === undefined) return pointer;
  return result.size === undefined
    ? terms.extend(path.unknown(`the result of ${name}`, 31), subject.pointerBits)
    : path.word(0);
}

function release({ state }: Path, pointer: Term): void {
  const origin = originOf(pointer);
  if (origin?.region === 'heap')
    state.heap = state.heap.with(origin.block, { ...state.heap[origin.block]!, isFreed: true });
}

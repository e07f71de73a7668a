/** Calls of functions that are not stepped into. */
import type { Effect, Result, Size, Span } from '../../effects/effect.js';
import { libraryEffect } from '../../effects/effects.js';
import type { ProgramFunction } from '../../partition/program.js';
import { copy, copyBytes, scramble, scrambleReachable, store } from '../memory/memory.js';
import { heapKey, IMAGE, locate } from '../memory/place.js';
import { arithmetic, blockBase } from '../memory/pointers.js';
import { AddressSpace, EVERYWHERE } from '../memory/space.js';
import type { Path } from '../search/path.js';
import { PATH_ENDS } from '../search/search.js';
import { constantOf, originOf, type Term } from '../solve/term.js';
import { checkAccess } from './checks.js';
import { argument, possibleArguments, returnFrom } from './frames.js';
import { imageSpace } from './start.js';
import { lengthOf, stringModel, textAt } from './strings.js';

/** These take null for a pointer to text. */
const TAKES_NULL = /^(__)?(v?snprintf|strtok|strtok_r|getcwd|perror|system)(_chk)?$/;
/** These return a pointer into their argument, and never null. */
const NEVER_NULL = /^(__)?(mempcpy|strchrnul|rawmemchr|basename)(_chk)?$/;
const UNWINDS = /longjmp|^__cxa_(re)?throw$|^_Unwind_|^_ZSt\d+__throw_/;
const ERRNO = /errno|__error$/;
const DUPLICATES_TEXT = /^(__)?strdup$/;

/** An import, or an allocator that is linked in: its code would show no block's bounds. */
export function isSummarised({ kind, symbol }: ProgramFunction): boolean {
  if (kind === 'import') return true;
  const effect = symbol === null ? undefined : libraryEffect(symbol, false);
  return effect?.returns?.kind === 'heap' || effect?.frees !== undefined;
}

export function callLibrary(path: Path, callee: ProgramFunction): void {
  const { state, subject } = path;
  const { name } = callee;
  const symbol = callee.symbol ?? name;
  const effect = libraryEffect(symbol, true);
  const returns = effect?.returns;
  const fails = returns?.kind === 'heap' && returns.mayFail && path.decide(path.unknown(`the failure of ${name}`, 1));
  if (callee.kind !== 'import') path.approximate('summary');
  const mayThrow = !effect || UNWINDS.test(symbol) || (returns?.kind === 'heap' && !returns.mayFail);
  if ((mayThrow && state.frame.isCaught) || symbol.includes('longjmp')) path.approximate('exception');
  if ((!effect || effect.action) && possibleArguments(path).some((value) => isFunction(path, value)))
    path.approximate('callback');

  const model = stringModel(symbol);
  path.enter(callee.address, fails);
  if (!callee.mayReturn) throw PATH_ENDS;
  let result: Term | undefined;
  if (model) result = model(path, name);
  else if (effect) result = apply(path, effect, name, fails);
  else scrambleArguments(path, name);
  if (!model && returns?.kind !== 'thread-local') changeLibraryState(path, name, effect !== undefined);
  returnFrom(path, name, result, subject.image.platform === 'windows' ? effect?.pops : 0);
}

/** A call through a pointer that could lead anywhere, so also to code that changes any global. */
export function callUnseen(path: Path): void {
  const name = 'an unknown function';
  scrambleArguments(path, name);
  const source = path.source(name, 'changed-globals');
  const globals = imageSpace(path, source);
  globals.hash.toggle(-1, source.id);
  path.state.spaces.set(IMAGE, globals);
  returnFrom(path, name, undefined);
}

/** Any call may set `errno`, and an unknown one anything else that a library owns. */
function changeLibraryState(path: Path, name: string, isKnown: boolean): void {
  path.state.hasCalledUnknown ||= !isKnown;
  for (const pointer of path.state.borrowed) {
    const { name: owner } = pointer.source;
    const mayChange = isKnown ? ERRNO.test(owner) : owner !== '&__stack_chk_guard';
    if (mayChange) scrambleReachable(path, pointer, `what ${name} writes`);
  }
}

function isFunction({ subject }: Path, value: Term): boolean {
  const address = originOf(value)?.region === 'image' ? constantOf(value) : undefined;
  return address !== undefined && subject.functions.get(subject.relative(address))?.kind === 'code';
}

function scrambleArguments(path: Path, name: string): void {
  const seen = new Set<Term>();
  for (const value of possibleArguments(path)) scrambleReachable(path, value, `what ${name} writes`, seen);
}

function sizeOf(path: Path, size: Size): Term {
  if (typeof size === 'number') return path.word(size);
  return size.arguments.map((index) => argument(path, index)).reduce((a, b) => path.terms.binary('mul', a, b));
}

/** The table's fixed sizes are only the least that is touched, of a pointer that is often optional. */
const isSized = (span: Span): span is Span & { size: Size } => typeof span.size === 'object';

function apply(path: Path, effect: Effect, name: string, fails: boolean): Term | undefined {
  const { reads = [], writes = [], returns, frees } = effect;
  const result = returns?.kind === 'heap' ? undefined : returns && resultOf(path, returns, name);
  if (effect.copies) {
    const [from, to] = [reads[0]!, writes[0]!];
    const [target, size] = [argument(path, to.pointer), sizeOf(path, to.size!)];
    copy(path, target, argument(path, from.pointer), size, `${name} `);
    return returns?.kind === 'argument' && returns.within
      ? arithmetic(path, 'add', target, size, [false, false])
      : result;
  }
  for (const span of reads) {
    const pointer = argument(path, span.pointer);
    if (isSized(span)) checkAccess(path, locate(path, pointer), sizeOf(path, span.size), `${name} reads`);
    else if (span.size === undefined && !TAKES_NULL.test(name)) textAt(path, pointer, name);
  }
  // Every decision comes before the first write.
  const pending = writes.map((span) => checkWrite(path, span, name));
  if (returns?.kind === 'heap') return allocate(path, returns, effect, name, fails);
  const freed = frees === undefined ? undefined : argument(path, frees);
  for (const write of pending) write();
  // A call that starts a thread or takes a lock writes through pointers that the table does not list.
  if (effect.action?.kind === 'create' || effect.action?.kind === 'join' || effect.action?.kind === 'model')
    scrambleArguments(path, name);
  if (freed) release(path, freed);
  return result;
}

/** Returns what makes the write. */
function checkWrite(path: Path, span: Span, name: string): () => void {
  const pointer = argument(path, span.pointer);
  const what = `what ${name} writes`;
  if (isSized(span)) {
    const [place, size] = [locate(path, pointer), sizeOf(path, span.size)];
    const within = checkAccess(path, place, size, `${name} writes`);
    return () => scramble(path, place, size, within, what);
  }
  if (span.size === undefined && !TAKES_NULL.test(name))
    checkAccess(path, locate(path, pointer), path.word(1), `${name} writes`);
  // The `scanf` family writes through any number of pointers.
  return () => (name.endsWith('scanf') ? scrambleArguments(path, name) : scrambleReachable(path, pointer, what));
}

function resultOf(path: Path, result: Result, name: string): Term | undefined {
  const { terms, subject } = path;
  if (result.kind === 'constant') return path.word(result.value);
  if (result.kind === 'thread-local' && ERRNO.test(name)) {
    return terms.symbol(terms.source('unknown', `the result of ${name}`), subject.pointerBits);
  }
  if (result.kind !== 'argument') return undefined;
  const pointer = argument(path, result.argument);
  if (!result.within) return pointer;
  // `strtok` goes on in the text of an earlier call.
  if (constantOf(pointer) === 0n) return undefined;
  const distance = terms.extend(
    path.unknown(`the offset that ${name} returns`, subject.pointerBits - 2),
    subject.pointerBits,
  );
  const found = name.includes('fgets') ? pointer : arithmetic(path, 'add', pointer, distance, [false, false]);
  return NEVER_NULL.test(name) ? found : terms.select(path.unknown(`the success of ${name}`, 1), found, path.word(0));
}

function allocate(
  path: Path,
  result: Result & { kind: 'heap' },
  { frees }: Effect,
  name: string,
  fails: boolean,
): Term {
  const { terms, state, subject } = path;
  if (fails)
    return result.through === undefined ? terms.pointer({ region: 'null' }, path.word(0)) : failureCode(path, name);
  const duplicated = DUPLICATES_TEXT.test(name) ? argument(path, 0) : undefined;
  const size = duplicated
    ? terms.plus(lengthOf(path, duplicated, name), 1)
    : result.size === undefined
      ? undefined
      : sizeOf(path, result.size);
  const old = frees === undefined ? undefined : argument(path, frees);
  const kept = duplicated ?? (old && constantOf(old) !== 0n ? old : undefined);
  const from = kept && locate(path, kept);
  const block = state.heap.length;
  const pointer = terms.pointer({ region: 'heap', block }, path.word(blockBase(subject, block)));
  if (result.through !== undefined) store(path, argument(path, result.through), pointer);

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

/** `posix_memalign` returns ENOMEM, and `asprintf` -1. */
function failureCode(path: Path, name: string): Term {
  const ENOMEM = 12;
  return path.word(name.includes('printf') ? -1 : ENOMEM);
}

function release({ state }: Path, pointer: Term): void {
  const origin = originOf(pointer);
  if (origin?.region === 'heap')
    state.heap = state.heap.with(origin.block, { ...state.heap[origin.block]!, isFreed: true });
}

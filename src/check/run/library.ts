/** Calls of functions that are not stepped into. */
import type { ProgramFunction } from '../../partition/program.js';
import { scrambleReachable } from '../memory/memory.js';
import { IMAGE } from '../memory/place.js';
import type { Path } from '../search/path.js';
import { PATH_ENDS } from '../search/search.js';
import { constantOf, originOf, type Term } from '../solve/term.js';
import type { Subject } from '../subject.js';
import { applyEffect, ERRNO, scrambleArguments } from './effects.js';
import { possibleArguments, returnFrom } from './frames.js';
import { imageSpace } from './start.js';
import { stringModel } from './strings.js';

const UNWINDS = /longjmp|^__cxa_(re)?throw$|^_Unwind_|^_ZSt\d+__throw_/;

/** An import, what the user has described, or an allocator that is linked in: its code would show no block's bounds. */
export function isSummarised({ library }: Subject, callee: ProgramFunction): boolean {
  if (callee.kind === 'import' || library.isReplaced(callee)) return true;
  const effect = library.effectOf(callee);
  return effect?.returns?.kind === 'heap' || effect?.frees !== undefined;
}

export function callLibrary(path: Path, callee: ProgramFunction): void {
  const { state, subject } = path;
  const { name } = callee;
  const symbol = callee.symbol ?? name;
  const listed = subject.library.effectOf(callee);
  const effect = listed?.partial ? undefined : listed;
  const returns = effect?.returns;
  const fails = returns?.kind === 'heap' && returns.mayFail && path.decide(path.unknown(`the failure of ${name}`, 1));
  if (callee.kind !== 'import') path.approximate('summary');
  const mayThrow = !effect || UNWINDS.test(symbol) || (returns?.kind === 'heap' && !returns.mayFail);
  if ((mayThrow && state.frame.isCaught) || symbol.includes('longjmp')) path.approximate('exception');
  if ((!effect || effect.action) && possibleArguments(path).some((value) => isFunction(path, value)))
    path.approximate('callback');

  const model = subject.library.isReplaced(callee) ? undefined : stringModel(symbol);
  path.enter(callee.address, fails);
  if (!callee.mayReturn) throw PATH_ENDS;
  let result: Term | undefined;
  if (model) result = model(path, name);
  else if (effect) result = applyEffect({ path, effect, name }, fails);
  else scrambleArguments(path, name);
  if (!model && returns?.kind !== 'thread-local') changeLibraryState(path, name, effect !== undefined);
  returnFrom(path, name, result, subject.image.arch === 'x86' ? listed?.pops : 0);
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

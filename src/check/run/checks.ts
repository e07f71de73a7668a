/** The built-in checks, which every access to memory passes. */

import { type Place, STACK } from '../memory/place.js';
import { EVERYWHERE, type Range } from '../memory/space.js';
import type { Path } from '../search/path.js';
import { PATH_ENDS } from '../search/search.js';
import { offsetOf, type Term } from '../solve/term.js';

/** Who accesses memory, and how: such as `reads` or `memcpy writes`. */
export type Deed = string;

function amount(bytes: bigint | number): string {
  return `${bytes} ${Number(bytes) === 1 ? 'byte' : 'bytes'}`;
}

/** The path goes on only where the pointer is not null, since the program stops there whether or not we look. */
export function checkNull(path: Path, isNull: Term, deed: Deed): void {
  if (isNull === path.terms.false) return;
  const mode = path.search.settings.null;
  const found = mode === 'off' ? undefined : path.likelihood(isNull, mode);
  if (found) path.search.report(path, 'null', `${deed} through a null pointer`, isNull, found);
  path.assume(path.terms.not(isNull));
}

/** Checks an access of `size` bytes, and returns the range that it lies in from here on. */
export function checkAccess(path: Path, place: Place, size: Term, deed: Deed): Range {
  const { terms, search } = path;
  const isAccess = terms.not(terms.equals(size, 0));
  checkNull(path, terms.binary('and', place.isNull, isAccess), deed);
  const [start, length] = [offsetOf(place.offset), offsetOf(size)];
  const exact =
    start === undefined || length === undefined || length < 0 ? undefined : { low: start, high: start + length };
  const object = place.isLiteral && exact ? undefined : place.object;
  const mode = search.settings.bounds;
  if (!object || (!object.isCertain && mode !== 'may')) return exact ?? EVERYWHERE;

  const distance = terms.plus(place.offset, -object.start);
  const overruns = terms.compare('ult', terms.binary('sub', object.size, size), distance);
  const isOutside = terms.binary(
    'and',
    isAccess,
    terms.binary('or', terms.compare('ult', object.size, size), overruns),
  );
  const found = path.likelihood(isOutside, 'may');
  const certainty = found && object.isCertain ? found.mode : 'may';
  const isReported = found !== undefined && (mode === 'may' || mode === certainty);
  if (isReported) {
    const at = BigInt.asIntN(distance.bits, found.model.evaluate(distance));
    const [accessed, whole] = [size, object.size].map((term) => amount(found.model.evaluate(term)));
    const message = `${deed} ${accessed} at offset ${at} of ${object.name} (${whole}${object.isCertain ? '' : ', by a guess'})`;
    search.report(path, 'bounds', message, isOutside, { mode: certainty, model: found.model });
  }
  if (!object.isCertain) return exact ?? EVERYWHERE;
  if (found) {
    // What lies beside an object is not modelled.
    path.approximate('out-of-bounds');
    if (found.mode === 'must' && isReported) throw PATH_ENDS;
    if (found.mode === 'must') return exact ?? EVERYWHERE;
    path.assume(terms.not(isOutside));
  }
  return exact ?? { low: object.start, high: object.start + (offsetOf(object.size) ?? Number.POSITIVE_INFINITY) };
}

/** Only a read of which no byte was written counts: copying a structure reads its padding too. */
export function checkInitialized(path: Path, place: Place, size: number, within: Range, deed: Deed): void {
  const { terms, search } = path;
  const mode = search.settings.uninitialized;
  if (mode === 'off' || place.key !== STACK) return;
  let isUnwritten = terms.true;
  for (let i = 0; i < size && isUnwritten !== terms.false; i++) {
    const byte = path.bounded(place.space.byteAt(terms.plus(place.offset, i), within));
    isUnwritten = terms.binary('and', isUnwritten, unwritten(path, byte, new Map()));
  }
  const found = isUnwritten === terms.false ? undefined : path.likelihood(isUnwritten, mode);
  if (found)
    search.report(
      path,
      'uninitialized',
      `${deed} ${amount(size)} of the stack that nothing has written`,
      isUnwritten,
      found,
    );
}

function unwritten(path: Path, byte: Term, seen: Map<Term, Term>): Term {
  const { terms } = path;
  if (byte.kind !== 'select')
    return byte.kind === 'content' && byte.source.role === 'uninitialized' ? terms.true : terms.false;
  const [condition, ifTrue, ifFalse] = byte.operands as [Term, Term, Term];
  if (!seen.has(byte))
    seen.set(byte, terms.select(condition, unwritten(path, ifTrue, seen), unwritten(path, ifFalse, seen)));
  return seen.get(byte)!;
}

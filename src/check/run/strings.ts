/** Library functions whose result or whose writes depend on the bytes that they read. */

import { copy, fill, read } from '../memory/memory.js';
import { locate } from '../memory/place.js';
import { arithmetic } from '../memory/pointers.js';
import type { Path } from '../search/path.js';
import { constantOf, type Term } from '../solve/term.js';
import { checkAccess, checkInitialized } from './checks.js';
import { argument } from './frames.js';

/** How many bytes of a string are looked at, and how many of those may be unknown. Beyond, the result is unknown. */
const MAX_BYTES = 4096;
const MAX_UNKNOWN_BYTES = 48;
const INT_BITS = 32;

/** Checks that text starts at a pointer, and gives its bytes. `size` is how many the caller surely reads. */
export function textAt(path: Path, pointer: Term, name: string, size = path.word(1)): (index: number) => Term {
  const place = locate(path, pointer);
  const within = checkAccess(path, place, size, `${name} reads`);
  if (constantOf(size)) checkInitialized(path, place, 1, within, `${name} reads`);
  return (index) => read(path, { ...place, offset: path.terms.plus(place.offset, index) }, 1);
}

/** The result at the first index where the scan stops. */
function scan(path: Path, step: (index: number) => [stops: Term, result: Term], beyond: () => Term): Term {
  const { terms } = path;
  const choices: [Term, Term][] = [];
  for (
    let index = 0;
    index < MAX_BYTES && choices.length < MAX_UNKNOWN_BYTES && choices.at(-1)?.[0] !== terms.true;
    index++
  ) {
    const choice = step(index);
    if (choice[0] !== terms.false) choices.push(choice);
  }
  return choices.reduceRight((rest, [stops, result]) => terms.select(stops, result, rest), beyond());
}

export function lengthOf(path: Path, pointer: Term, name: string): Term {
  const { terms, subject } = path;
  const byteAt = textAt(path, pointer, name);
  let scanned = 0;
  const step = (index: number): [Term, Term] => {
    scanned = index + 1;
    return [terms.equals(byteAt(index), 0), path.word(index)];
  };
  return scan(path, step, () =>
    terms.plus(
      terms.extend(path.unknown(`the rest of a long string in ${name}`, subject.pointerBits - 2), subject.pointerBits),
      scanned,
    ),
  );
}

function compareBytes(path: Path, name: string, stopsAtZero: boolean, limit?: Term): Term {
  const { terms } = path;
  const surelyRead = stopsAtZero && limit ? terms.extend(terms.not(terms.equals(limit, 0)), limit.bits) : limit;
  const [left, right] = [0, 1].map((index) => textAt(path, argument(path, index), name, surelyRead));
  const step = (index: number): [Term, Term] => {
    const isOver = limit ? terms.equals(limit, index) : terms.false;
    const [a, b] = [left!(index), right!(index)];
    const differs = terms.not(terms.compare('eq', a, b));
    // Where the bytes are equal, either one says whether the text ends; a constant says so at once.
    const ends = stopsAtZero ? terms.equals(constantOf(a) === undefined ? b : a, 0) : terms.false;
    const difference = terms.binary('sub', terms.extend(a, INT_BITS), terms.extend(b, INT_BITS));
    return [
      terms.binary('or', isOver, terms.binary('or', differs, ends)),
      terms.select(isOver, terms.constant(0, INT_BITS), difference),
    ];
  };
  return scan(path, step, () => path.unknown(`the result of ${name}`, INT_BITS));
}

const advanced = (path: Path, pointer: Term, distance: Term) =>
  arithmetic(path, 'add', pointer, distance, [false, false]);

/** Returns the end of the copy. */
function copyText(path: Path, to: Term, name: string): Term {
  const length = lengthOf(path, argument(path, 1), name);
  copy(path, to, argument(path, 1), path.terms.plus(length, 1), `${name} `);
  return advanced(path, to, length);
}

/** Gives the function's result. */
type Model = (path: Path, name: string) => Term;

const returningFirst =
  (work: (path: Path, first: Term, name: string) => unknown): Model =>
  (path, name) => {
    const first = argument(path, 0);
    work(path, first, name);
    return first;
  };

const MODELS: Readonly<Record<string, Model>> = {
  strlen: (path, name) => lengthOf(path, argument(path, 0), name),
  strcmp: (path, name) => compareBytes(path, name, true),
  strncmp: (path, name) => compareBytes(path, name, true, argument(path, 2)),
  memcmp: (path, name) => compareBytes(path, name, false, argument(path, 2)),
  bcmp: (path, name) => compareBytes(path, name, false, argument(path, 2)),
  stpcpy: (path, name) => copyText(path, argument(path, 0), name),
  strcpy: returningFirst(copyText),
  strcat: returningFirst((path, first, name) =>
    copyText(path, advanced(path, first, lengthOf(path, first, name)), name),
  ),
  memset: returningFirst((path, first, name) =>
    fill(path, first, path.terms.fit(argument(path, 1), 8), argument(path, 2), `${name} writes`),
  ),
  bzero: returningFirst((path, first, name) =>
    fill(path, first, path.terms.constant(0, 8), argument(path, 1), `${name} writes`),
  ),
};

/** A fortified function does the same as the plain one, with the same first arguments. */
export function stringModel(symbol: string): Model | undefined {
  const name = symbol.replace(/^__(\w+)_chk$/, '$1');
  return Object.hasOwn(MODELS, name) ? MODELS[name] : undefined;
}

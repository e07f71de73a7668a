/** The parts of a Java regular expression that match one character, as JavaScript's with the flag `u`. */
import type { Cursor } from './cursor.js';
import { namedSet, SHORTHANDS } from './named-sets.js';

/** `[^]` is miscompiled by some releases of V8. */
export const ANYTHING = String.raw`[\s\S]`;

const CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const LAST_CODE_POINT = 0x10ffff;
/** No letter above this has another case. */
const LAST_CASED = 0x1e943;

/** The inside of a class, or where that cannot say it, a whole expression. */
type CharacterSet = { readonly inside: string } | { readonly whole: string };

/** A literal, an escape or a class. */
export function readCharacter(cursor: Cursor): string {
  const set = cursor.take(/\[/y) ? readClass(cursor) : readNamed(cursor);
  if (set) return sourceOf(set);
  const point = readPoint(cursor);
  return sourceOf(range(point, point, cursor));
}

function sourceOf(set: CharacterSet): string {
  return 'inside' in set ? `[${set.inside}]` : set.whole;
}

function complement(set: CharacterSet): CharacterSet {
  return { whole: 'inside' in set ? `[^${set.inside}]` : `(?:(?!${set.whole})${ANYTHING})` };
}

/** In a lookahead, so that sets which overlap give nothing to backtrack over. */
function union(sets: readonly CharacterSet[]): CharacterSet {
  if (sets.every((set) => 'inside' in set)) return { inside: sets.map((set) => set.inside).join('') };
  return { whole: `(?:(?=${sets.map(sourceOf).join('|')})${ANYTHING})` };
}

function intersection(sets: readonly CharacterSet[]): CharacterSet {
  if (sets.length === 1) return sets[0]!;
  return { whole: `(?:${sets.map((set) => `(?=${sourceOf(set)})`).join('')}${ANYTHING})` };
}

/** After its bracket. A closing bracket that comes first stands for itself. */
function readClass(cursor: Cursor): CharacterSet {
  const negated = cursor.takeAdjacent(/\^/y);
  const sides: CharacterSet[][] = [[]];
  do {
    if (cursor.take(/$/y)) throw cursor.fault('a [ is never closed');
    // Java would take it for the letters of its name.
    if (cursor.take(/\[:\^?[a-z]+:\]/y))
      throw cursor.unsupported(String.raw`a class such as [:alpha:], which is written \p{Alpha},`);
    if (cursor.take(/&&/y)) sides.push([]);
    else sides.at(-1)!.push(readMember(cursor));
  } while (!cursor.take(/\]/y));
  if (sides.some((side) => side.length === 0)) throw cursor.fault('&& needs characters on both sides');
  const set = intersection(sides.map(union));
  return negated ? complement(set) : set;
}

function readMember(cursor: Cursor): CharacterSet {
  const set = cursor.take(/\[/y) ? readClass(cursor) : readNamed(cursor);
  if (set) return set;
  const first = readPoint(cursor);
  const last = cursor.take(/-(?![[\]])/y) ? readPoint(cursor) : first;
  if (last < first) throw cursor.fault('a range runs backwards');
  return range(first, last, cursor);
}

function readNamed(cursor: Cursor): CharacterSet | undefined {
  const [, letter, long, short] = cursor.take(/\\([dwshv]|p(?=[{a-z]))(?:(?<=p)(?:\{([^}]*)\}|(.)))?/iy) ?? [];
  if (!letter) return undefined;
  const name = long ?? short;
  const inside = name === undefined ? SHORTHANDS.get(letter.toLowerCase()) : namedSet(name, cursor.has('i'));
  if (inside === undefined) throw cursor.unsupported(`\\${letter}{${name}}`);
  return letter === letter.toLowerCase() ? { inside } : complement({ inside });
}

function readPoint(cursor: Cursor): number {
  const pair = cursor.take(/\\u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y);
  if (pair) return String.fromCharCode(...pair.slice(1).map((half) => Number.parseInt(half, 16))).codePointAt(0)!;
  const hex = cursor.take(/\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|[xu]\{([\da-fA-F]+)\})/y);
  if (hex) {
    const point = Number.parseInt(hex[1] ?? hex[2] ?? hex[3]!, 16);
    if (point > LAST_CODE_POINT) throw cursor.fault(`${hex[0]} is no character`);
    return point;
  }
  const octal = cursor.take(/\\(0(?:[0-3][0-7]{2}|[0-7]{0,2}))/y);
  if (octal) return Number.parseInt(octal[1]!, 8);
  const control = cursor.take(/\\c([ -~])/y);
  if (control) return control[1]!.charCodeAt(0) ^ 0x40;
  const [, escaped, character] = cursor.take(/(\\?)(.)/suy) ?? [];
  if (character === undefined || (!escaped && character === '\\')) throw cursor.fault('it ends too soon');
  if (!escaped || !/[a-z\d]/i.test(character)) return character.codePointAt(0)!;
  if (character in CONTROLS) return CONTROLS[character]!;
  throw cursor.unsupported(`\\${character} at this place`);
}

/** JavaScript's own flag for ignoring case cannot be set for a part of a pattern. */
function range(first: number, last: number, cursor: Cursor): CharacterSet {
  const spelled = (point: number) => `\\u{${point.toString(16)}}`;
  let inside = first === last ? spelled(first) : `${spelled(first)}-${spelled(last)}`;
  for (let point = first; cursor.has('i') && point <= Math.min(last, LAST_CASED); point++) {
    const letter = String.fromCodePoint(point);
    for (const other of [letter.toLowerCase(), letter.toUpperCase()]) {
      const code = other.codePointAt(0)!;
      // A class of letters beyond ASCII must not gain the k of the Kelvin sign.
      if ([...other].length === 1 && (code < first || code > last) && code < 0x80 === point < 0x80)
        inside += spelled(code);
    }
  }
  return { inside };
}

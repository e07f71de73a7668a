import type { IToken } from 'chevrotain';
import { QueryError, unsupported } from '../query-error.js';
import { spanOf } from './tokens.js';
import type { Name } from './tree.js';

const INTEGER = /^(0|[1-9]\d*|0x[\da-f]+|0o[0-7]+)$/i;
const FLOAT = /^(\d*\.\d+(e[+-]?\d+)?|\d+e[+-]?\d+)$/i;
const ESCAPE = /\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|[\s\S])/g;
const ESCAPED: Readonly<Record<string, string>> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  '\\': '\\',
  "'": "'",
  '"': '"',
};
const LAST_CODE_POINT = 0x10ffff;

export function numberOf(numeral: IToken): bigint | number {
  const image = numeral.image.replace(/(?<=[\da-fox])_(?=[\da-f])/gi, '');
  if (INTEGER.test(image)) return BigInt(image);
  if (FLOAT.test(image) && Number.isFinite(Number(image))) return Number(image);
  throw new QueryError(
    `${numeral.image} is not a number`,
    spanOf(numeral),
    'write numbers like 42, 0x2a, 0o52 or 4.2e1',
  );
}

export function countOf(numeral: IToken): number {
  const value = numberOf(numeral);
  if (typeof value === 'bigint') return Number(value);
  throw new QueryError('a number of hops must be an integer', spanOf(numeral));
}

export function stringOf(text: IToken): string {
  const value = unescaped(text);
  // SQLite holds UTF-8, which has no form for it.
  if (/\p{Surrogate}/u.test(value)) throw unsupported('half of a surrogate pair in a string', spanOf(text));
  return value;
}

function unescaped({ image, startOffset }: IToken): string {
  return image.slice(1, -1).replace(ESCAPE, (whole, code: string, offset: number) => {
    const point = Number.parseInt(code.slice(1), 16);
    const character = point <= LAST_CODE_POINT ? String.fromCodePoint(point) : ESCAPED[code.toLowerCase()];
    if (character !== undefined) return character;
    const start = startOffset + 1 + offset;
    throw new QueryError(
      'unknown escape in a string',
      { start, end: start + whole.length },
      'a backslash is written \\\\',
    );
  });
}

export function nameOf(word: IToken): Name {
  const { image } = word;
  return { text: image.startsWith('`') ? image.slice(1, -1).replaceAll('``', '`') : image, span: spanOf(word) };
}

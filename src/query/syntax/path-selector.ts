import type { IToken } from 'chevrotain';
import { unsupported } from '../query-error.js';
import { spanOf } from './tokens.js';
import type { Pattern } from './tree.js';

const FIRST_WORD = /^(ANY|ALL|SHORTEST|TRAIL|WALK|SIMPLE|ACYCLIC|REPEATABLE|DIFFERENT)$/i;

/** Every path is a trail, so that word changes nothing. */
const NOISE = /\b(TRAIL|PATHS?)\b/g;

const SELECTORS: readonly (readonly [RegExp, Pattern['shortest']])[] = [
  [/^(ANY|ANY 1|ANY SHORTEST|SHORTEST|SHORTEST 1)$/, 'one'],
  [/^(ALL SHORTEST|SHORTEST (1 )?GROUPS?)$/, 'all'],
  [/^(ALL)?$/, undefined],
];

export function startsSelector({ image }: IToken): boolean {
  return FIRST_WORD.test(image);
}

/** What the words before a pattern, such as `ALL SHORTEST PATHS`, ask for. */
export function selectedPaths(words: readonly IToken[]): Pattern['shortest'] {
  const written = words.map(({ image }) => image).join(' ');
  const plain = written.toUpperCase().replace(NOISE, '').replace(/ +/g, ' ').trim();
  const found = SELECTORS.find(([spelling]) => spelling.test(plain));
  if (found) return found[1];
  const span = { start: spanOf(words[0]!).start, end: spanOf(words.at(-1)!).end };
  throw unsupported(written, span, 'write MATCH p = SHORTEST 1 (…) or MATCH p = ALL SHORTEST (…)');
}

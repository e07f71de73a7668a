import { createContext, Script } from 'node:vm';
import { BingraphError } from '../../base/errors.js';
import { type Effort, translate } from './translate.js';

const CACHE_SIZE = 64;

/** For one string. */
const TIME_LIMIT_MS = 1000;

/** Watching the clock costs a thread, so it is done only where the worst case has more steps than this. */
const UNWATCHED_STEPS = 1e9;

interface Matcher {
  readonly regex: RegExp;
  /** It cannot take long on a text up to this length. */
  readonly safeLength: number;
}

const cache = new Map<string, Matcher>();

let watched: { readonly script: Script; readonly context: object } | undefined;

/** As in openCypher, the pattern must match the whole text. */
export function matchesWhole(text: string, pattern: string): boolean {
  let matcher = cache.get(pattern);
  if (!matcher) {
    if (cache.size === CACHE_SIZE) cache.clear();
    const { regex, effort } = translate(pattern);
    matcher = { regex, safeLength: safeLengthFor(effort) };
    cache.set(pattern, matcher);
  }
  const { regex, safeLength } = matcher;
  return text.length <= safeLength ? regex.test(text) : testInTime(regex, text, pattern);
}

/** Each repetition multiplies the ways to match by the text's length, and a repeated group makes them exponential. */
function safeLengthFor({ repetitions, options, bars, groups, repeatsGroup }: Effort): number {
  if (repeatsGroup) return -1;
  const choices = 2 ** options * Math.min(2 ** bars, (bars + 1) ** (groups + 1));
  return (UNWATCHED_STEPS / choices) ** (1 / (repetitions + 1)) - 1;
}

function testInTime(regex: RegExp, text: string, pattern: string): boolean {
  watched ??= { script: new Script('regex.test(text)'), context: createContext() };
  try {
    return watched.script.runInContext(Object.assign(watched.context, { regex, text }), { timeout: TIME_LIMIT_MS });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new BingraphError(
      `the regular expression ${JSON.stringify(pattern)} took over ${TIME_LIMIT_MS} ms on one string; avoid repeating what repeats, as (a+)+ does`,
    );
  }
}

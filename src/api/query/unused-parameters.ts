import { BingraphError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';

/** A misspelt name would otherwise leave a default in force unnoticed. */
export function rejectUnusedParameters(given: readonly string[], used: readonly string[]): void {
  const unused = given.find((name) => !used.includes(name));
  if (unused === undefined) return;
  const hint = suggest(unused, [...new Set(used)]) ?? 'it takes none';
  throw new BingraphError(`the query has no parameter "${unused}"; ${hint}`);
}

import { BingraphError } from '../../base/errors.js';
import type { CompiledQuery } from '../../query/compile.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { refreshAdvice } from '../runs/analyzer-version.js';
import type { Session } from '../session.js';

/**
 * Says so if a query asks for what older runs do not hold. That is an error where no run could answer, unless the
 * query is a saved one: it gave rows for those runs before it learnt of these facts, and goes on doing so.
 */
export function checkFacts(
  { log }: Session,
  { facts }: CompiledQuery,
  runs: readonly StoredRun[],
  isSaved: boolean,
): void {
  const lacking = runs.flatMap((run) => {
    const missing = [...facts].filter(([, since]) => run.analyzer_version < since).map(([name]) => name);
    return missing.length === 0 ? [] : { run, missing: missing.join(', ') };
  });
  const [first] = lacking;
  if (!first) return;
  const isAlone = lacking.length === 1;
  const who = isAlone
    ? `the run "${first.run.name}" was`
    : `"${first.run.name}" and ${lacking.length - 1} more of the runs were`;
  const cause = `${who} made by an older analyser, without ${first.missing}`;
  const advice = isAlone ? refreshAdvice(first.run) : 'run "bingraph refresh"';
  if (lacking.length === runs.length && !isSaved) throw new BingraphError(`${cause}; ${advice}`);
  log({ facility: 'query', level: 'warn', message: `${cause}, so this answer may be incomplete; ${advice}` });
}

/** The phrases that the reports on threads share. Nothing here is escaped yet. */
import type { CodeSite, Completeness, Conflict, ConflictAccess, ConflictReport } from '../../api/concurrency/result.js';
import { formatAddress } from '../../base/address.js';

const TIME_UNITS = ['ps', 'ns', 'us', 'ms', 's'];

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[], most: number): string {
  return names.length <= most ? names.join(', ') : `${names.slice(0, most).join(', ')} and ${names.length - most} more`;
}

export function sourceText({ source }: CodeSite): string | null {
  return source && `${source.file}:${source.line}`;
}

/** `run` is the program's, which goes without saying. */
export function siteText(site: CodeSite, run: string): string {
  const where = `${site.function} at ${formatAddress(site.address)}${site.run === run ? '' : ` in ${site.run}`}`;
  return site.source ? `${where} (${sourceText(site)})` : where;
}

export function actionText({ kind }: Conflict, { write, atomic }: ConflictAccess): string {
  if (kind === 'event') return write ? 'notify' : 'wait';
  return `${atomic ? 'atomic ' : ''}${write ? 'write' : 'read'}`;
}

export function locksText({ locks }: ConflictAccess): string {
  return `holding ${locks.join(', ') || 'no lock'}`;
}

/** In the largest unit that keeps it whole. */
export function timeText(picoseconds: number): string {
  let [value, unit] = [picoseconds, 0];
  for (; value > 0 && value % 1000 === 0 && unit < TIME_UNITS.length - 1; unit++) value /= 1000;
  return value === 0 ? '0' : `${value} ${TIME_UNITS[unit]}`;
}

/** What was found, and what of it is not listed. */
export function countsText({ counts, mildest }: ConflictReport): string {
  const { race, possible } = counts;
  const found =
    race.conflicts > 0
      ? `${counted(race.conflicts, 'race')} on ${counted(race.locations, 'location')}`
      : 'No certain race was found';
  const doubtful =
    counted(possible.conflicts, 'possible conflict') +
    (possible.conflicts > 0 ? ` on ${counted(possible.locations, 'location')}` : '');
  const safe = counted(counts.protected.conflicts, 'protected conflict');
  const hidden = {
    race: `Hidden without --all: ${doubtful}, ${safe}.`,
    possible: `${doubtful}. Hidden without --all: ${safe}.`,
    protected: `${doubtful}, ${safe}.`,
  };
  return `${found}. ${hidden[mildest]}`;
}

export function coverageSentence(completeness: Completeness): string {
  const { threads, segments, incompleteSegments, withUnresolvedCalls, withUnresolvedAccesses, libraries } =
    completeness;
  const followed = libraries.length > 0 ? `, also in ${libraries.map(({ name }) => name).join(', ')}` : '';
  const seen = `Analysed ${counted(threads, 'thread')} and ${counted(segments, 'segment')}${followed}`;
  if (segments === 0) return `${seen}.`;
  if (incompleteSegments === 0) return `${seen}; every segment is complete.`;
  const causes = [
    withUnresolvedCalls > 0 && `${withUnresolvedCalls} with calls to unknown code`,
    withUnresolvedAccesses > 0 && `${withUnresolvedAccesses} with accesses through unknown pointers`,
  ].filter(Boolean);
  return `${seen}; ${incompleteSegments} ${incompleteSegments === 1 ? 'is' : 'are'} incomplete and may hide races: ${causes.join(', ')}.`;
}

export function completenessSentences(completeness: Completeness): string[] {
  return [coverageSentence(completeness), ...completeness.limits.map((limit) => `Limit: ${limit}`)];
}

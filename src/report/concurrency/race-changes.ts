/** The part of a diff's reports that is about races. Nothing here is escaped yet. */
import type { RaceChange, RaceDiff } from '../../api/concurrency/result.js';
import type { Diff } from '../../api/diff/result.js';
import { formatAddress } from '../../base/address.js';
import type { Value } from '../../base/rows.js';
import { actionText, completenessSentences, siteText } from './wording.js';

function tally({ changes, kept }: RaceDiff): string {
  const count = (wanted: RaceChange['status']) => changes.filter(({ status }) => status === wanted).length;
  const unclear = count('unclear') > 0 ? `, ${count('unclear')} now only possible` : '';
  return `${count('new')} new, ${count('fixed')} fixed${unclear}, ${kept} in both`;
}

function accessTexts(change: RaceChange, diff: Diff): string[] {
  const { name } = change.status === 'new' ? diff.new : diff.old;
  return change.accesses.map((access) => `${actionText(change, access)} in ${siteText(access, name)}`);
}

export function raceFindings(diff: Diff) {
  if (!diff.races) return [];
  const rows = diff.races.changes.map((change) => [change.status, change.location, ...accessTexts(change, diff)]);
  return [{ title: 'races', tally: tally(diff.races), columns: ['status', 'location', 'first', 'second'], rows }];
}

export function raceRemarks({ races }: Diff): string[] {
  if (!races) return [];
  const side = (title: string, which: 'old' | 'new') =>
    `${title} run: ${completenessSentences(races.completeness[which]).join(' ')}`;
  return [`Races: ${tally(races)}.`, side('Old', 'old'), side('New', 'new')];
}

/** By the columns of a diff's CSV. */
export function raceRecords(diff: Diff): Record<string, Value>[] {
  return (diff.races?.changes ?? []).map((change) => {
    const side = change.status === 'new' ? 'new' : 'old';
    return {
      kind: 'race',
      status: change.status,
      [`${side}_address`]: formatAddress(change.accesses[0].address),
      [`${side}_name`]: change.location,
      [`${side}_value`]: accessTexts(change, diff),
    };
  });
}

import type { SegmentGraph } from '../../api/concurrency/result.js';
import { formatAddress } from '../../base/address.js';
import { groupBy } from '../../base/group.js';
import type { Rows } from '../../base/rows.js';
import { sourceText, timeText } from './wording.js';

export function threadRows({ threads, segments }: SegmentGraph): Rows {
  const own = groupBy(segments, ({ thread }) => thread);
  return {
    columns: ['thread', 'kind', 'instance', 'multiple', 'function', 'created_in', 'segments', 'incomplete'],
    rows: threads.map(({ name, kind, instance, multiple, entry, createdAt }) => {
      const all = own.get(name) ?? [];
      const incomplete = all.filter(({ complete }) => !complete).length;
      return [name, kind, instance, multiple, entry.function, createdAt?.function ?? null, all.length, incomplete];
    }),
  };
}

/** Everything, for a program to read. */
export function segmentRows({ segments }: SegmentGraph): Rows {
  const names = new Map(segments.map(({ id, name }) => [id, name]));
  return {
    columns:
      'segment thread boundary function address source locks waits_for min_wait complete reads writes next'.split(' '),
    rows: segments.map(({ name, thread, boundary, site, locks, waitsFor, minWait, complete, reads, writes, next }) => [
      ...[name, thread, boundary, site.function, formatAddress(site.address), sourceText(site)],
      ...[locks, waitsFor, minWait, complete, reads, writes, next.map((id) => names.get(id)!)],
    ]),
  };
}

/** As much as fits a terminal. */
export function briefSegmentRows({ segments }: SegmentGraph): Rows {
  return {
    columns: ['segment', 'boundary', 'function', 'address', 'locks', 'waits_for', 'reads', 'writes', 'complete'],
    rows: segments.map(({ name, boundary, site, locks, waitsFor, minWait, complete, reads, writes }) => [
      ...[name, boundary, site.function, formatAddress(site.address), locks.join(', ')],
      ...[[...waitsFor, ...(minWait ? [timeText(minWait)] : [])].join(', '), reads.length, writes.length, complete],
    ]),
  };
}

import type { Diff, DiffedData, FunctionDiff } from '../../api/diff/result.js';
import { formatAddress } from '../../base/address.js';
import { quoteText } from '../../base/quote.js';
import type { Rows } from '../../base/rows.js';
import { raceFindings, raceRemarks } from '../concurrency/race-changes.js';
import { counted } from '../concurrency/wording.js';

/** One kind of thing besides functions that came, went or changed. */
export interface Finding extends Rows {
  readonly title: string;
  /** As in `2 added, 1 removed`. */
  readonly tally: string;
  readonly rows: readonly (readonly string[])[];
}

const signed = (count: number) => (count > 0 ? `+${count}` : String(count));
const inFull = (text: string) => quoteText(text, Number.POSITIVE_INFINITY);

/** Only those with something to say. Nothing here is escaped yet. */
export function findings(diff: Diff): Finding[] {
  const lists = (['imports', 'exports', 'strings'] as const).map((title) => {
    const { added, removed } = diff[title];
    const entries = (status: string, items: readonly string[]) =>
      items.map((item) => [status, title === 'strings' ? inFull(item) : item]);
    return {
      title,
      tally: `${added.length} added, ${removed.length} removed`,
      columns: ['status', title === 'strings' ? 'text' : 'name'],
      rows: [...entries('added', added), ...entries('removed', removed)],
    };
  });
  const sections = diff.sections.map(({ name, oldSize, newSize }) => [
    name,
    String(oldSize ?? 'absent'),
    String(newSize ?? 'absent'),
    signed((newSize ?? 0) - (oldSize ?? 0)),
  ]);
  const data = diff.data.map((item) => {
    const place = ({ name }: DiffedData) => (item.offset > 0 ? `${name}+${formatAddress(item.offset)}` : name);
    return [place(item.old), place(item.new), item.old.value, item.new.value];
  });
  return [
    ...raceFindings(diff),
    ...lists,
    {
      title: 'sections',
      tally: `${sections.length} changed`,
      columns: ['name', 'old size', 'new size', 'growth'],
      rows: sections,
    },
    { title: 'data', tally: `${data.length} changed`, columns: ['old', 'new', 'old value', 'new value'], rows: data },
  ].filter(({ rows }) => rows.length > 0);
}

export function diffTitle(diff: Diff): string {
  return `${diff.old.name} → ${diff.new.name}`;
}

export function countsText({ counts, filteredOut }: Diff): string {
  const parts = Object.entries(counts).map(([status, count]) => `${count} ${status}`);
  return [...parts, ...(filteredOut > 0 ? [`${filteredOut} filtered out`] : [])].join(', ');
}

/** Sentences that follow the counts. */
export function remarks(diff: Diff): string[] {
  const { codeSize, ported, counts } = diff;
  const growth = codeSize.new - codeSize.old;
  const found = counts.changed + counts.added + counts.removed + diff.filteredOut + findings(diff).length;
  return [
    growth !== 0 && `Code size: ${codeSize.old} → ${codeSize.new} bytes (${signed(growth)}).`,
    found === 0 &&
      diff.old.sha256 !== diff.new.sha256 &&
      'The files differ, but only in layout, metadata or data that is not compared.',
    ported &&
      `Ported ${counted(ported.names, 'name')} and ${counted(ported.comments, 'comment')}; kept ${ported.kept} of your own.`,
    ...raceRemarks(diff),
  ].filter((remark) => typeof remark === 'string');
}

/** Which files were compared. */
export function runRows(diff: Diff): Omit<Finding, 'title' | 'tally'> {
  return {
    columns: ['side', 'run', 'format', 'architecture', 'bytes', 'SHA-256'],
    rows: (['old', 'new'] as const).map((side) => {
      const { name, format, arch, size, sha256 } = diff[side];
      return [side, name, format, arch, String(size), sha256];
    }),
  };
}

/** Both names, if they differ. */
export function pairName({ old: before, new: after }: FunctionDiff): string {
  return [...new Set([before?.name, after?.name])].filter((name) => name !== undefined).join(' → ');
}

/** Rounded down, so that only an unchanged function has 100%. */
export function similarityText({ similarity }: FunctionDiff): string {
  return similarity === null ? '' : `${Math.floor(similarity * 100 + 1e-9)}%`;
}

/** All that is known of a pair but its names and its code. */
export function pairFacts(entry: FunctionDiff): string {
  const { status, changes, highlights, editDistance, blocks, matchedBy } = entry;
  const comment = entry.new?.comment ?? entry.old?.comment;
  return [
    changes.length > 0 ? `${status}: ${changes.join(', ')}` : status,
    highlights.join(', '),
    editDistance && `edit distance ${editDistance}, ${similarityText(entry)} similar`,
    blocks && `blocks ${blocks.old} → ${blocks.new}, ${blocks.matched} matched`,
    matchedBy && `matched by ${matchedBy}`,
    comment && `comment: ${comment}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

/** What a report does not show. */
export function omissions(context: number): string {
  const folds = Number.isFinite(context) ? `Equal lines more than ${context} lines from a change are folded. ` : '';
  return `${folds}Long strings are cut at "…" unless their line changed. Unchanged functions have no listing.`;
}

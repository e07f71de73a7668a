import type { Diff } from '../../api/diff/result.js';
import type { DiffListings } from '../../diff/listing/result.js';
import { escapeMarkdown, fencedLines, markdownLines } from '../formats/markdown.js';
import { reportedRows } from './hunks.js';
import { unifiedLines } from './listing.js';
import {
  countsText,
  diffTitle,
  findings,
  omissions,
  pairFacts,
  pairName,
  remarks,
  runRows,
  similarityText,
} from './overview.js';

export function* diffMarkdownLines(diff: Diff, listings: DiffListings, context: number): Generator<string> {
  yield* [`# Diff of ${escapeMarkdown(diffTitle(diff))}`, ''];
  yield* [escapeMarkdown([`Functions: ${countsText(diff)}.`, ...remarks(diff)].join(' ')), ''];
  yield* markdownLines(runRows(diff));
  if (diff.functions.length > 0) {
    yield* ['', '## Functions', ''];
    yield* markdownLines({
      columns: ['rank', 'status', 'function', 'edits', 'similar', 'changes', 'highlights'],
      rows: diff.functions.map((entry, at) => [
        at + 1,
        entry.status,
        pairName(entry),
        entry.editDistance,
        similarityText(entry),
        entry.changes.join(', '),
        entry.highlights.join(', '),
      ]),
    });
  }
  for (const finding of findings(diff)) {
    yield* ['', `## Differences in ${finding.title}: ${finding.tally}`, ''];
    yield* markdownLines(finding);
  }
  if (diff.functions.some(({ status }) => status !== 'unchanged')) yield* ['', '## Listings', '', omissions(context)];
  for (const [at, entry] of diff.functions.entries()) {
    if (entry.status === 'unchanged') continue;
    const listing = listings.of(entry);
    yield* ['', `### ${at + 1}. ${escapeMarkdown(pairName(entry))}`, '', escapeMarkdown(pairFacts(entry)), ''];
    yield* fencedLines('diff', [...unifiedLines(listing, reportedRows(listing, context))]);
  }
}

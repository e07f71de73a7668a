import type { Diff } from '../../api/diff/result.js';
import type { DiffListings } from '../../diff/listing/result.js';
import { diffHtmlLines } from './html.js';
import { DEFAULT_CONTEXT } from './hunks.js';
import { diffMarkdownLines } from './markdown.js';

const WRITERS = { markdown: diffMarkdownLines, html: diffHtmlLines };

/** One self-contained document with a summary, the ranked list and each function's listing, as lines. */
export function formatDiffReport(
  diff: Diff,
  listings: DiffListings,
  format: keyof typeof WRITERS,
  context = DEFAULT_CONTEXT,
): Iterable<string> {
  return WRITERS[format](diff, listings, context);
}

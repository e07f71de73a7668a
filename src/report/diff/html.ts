import type { Diff, FunctionDiff } from '../../api/diff/result.js';
import type { DiffListings, DiffRow } from '../../diff/listing/result.js';
import { escapeTerminal } from '../formats/escape.js';
import { type Html, html, jsonElement } from '../formats/html.js';
import { pageLines } from '../formats/html-page.js';
import { DIFF_SCRIPT } from './html-script.js';
import { DIFF_STYLE } from './html-style.js';
import { addressText, labelText, reportedRows, rowNote, sideTitle, stretchesOf } from './hunks.js';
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

export function diffHtmlLines(diff: Diff, listings: DiffListings, context: number): Iterable<string> {
  const title = `Diff of ${diffTitle(diff)}`;
  return pageLines({ title, style: DIFF_STYLE, script: DIFF_SCRIPT, body: body(diff, listings, context) });
}

function* body(diff: Diff, listings: DiffListings, context: number): Generator<Html> {
  yield summary(diff, context);
  yield html`<main><nav aria-label="Functions">${filters(diff)}<div class="scroll"><table id="list"><thead><tr>
<th scope="col" class="number" aria-sort="ascending"><button aria-label="Rank">#</button></th>
<th scope="col"><button>Status</button></th><th scope="col"><button>Function</button></th>
<th scope="col" class="number"><button>Edits</button></th><th scope="col" class="number"><button>Similar</button></th>
<th scope="col"><button>Changes</button></th></tr></thead><tbody>`;
  for (const [at, entry] of diff.functions.entries()) yield listRow(entry, at + 1);
  yield html`</tbody></table></div></nav><section id="detail" tabindex="0" aria-labelledby="name">
<h2 id="name">${diff.functions.length > 0 ? 'The listings need JavaScript' : 'No function to list'}</h2>
<p id="facts" class="faint"></p><table id="code"></table></section></main>`;
  for (const [at, entry] of diff.functions.entries()) {
    yield jsonElement(`data-f${at + 1}`, {
      facts: escapeTerminal(pairFacts(entry)),
      ...listingData(entry, listings, context),
    });
  }
}

function summary(diff: Diff, context: number): Html {
  const found = findings(diff);
  const parts = found.map(
    (finding) => html`<details><summary>${finding.title}: ${finding.tally}</summary>${table(finding)}</details>`,
  );
  return html`<header><h1>${diffTitle(diff)}</h1>
<p>Functions: ${countsText(diff)}. ${remarks(diff).join(' ')}</p>
<details><summary>${['Files', ...found.map(({ title, rows }) => `${title} (${rows.length})`)].join(', ')}</summary>
${table(runRows(diff))}${parts}</details>
<p class="faint">${omissions(context)} Keys: j and k choose a function, / filters.</p></header>`;
}

function table({ columns, rows }: ReturnType<typeof runRows>): Html {
  const head = columns.map((name) => html`<th scope="col">${name}</th>`);
  const lines = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`);
  return html`<table><thead><tr>${head}</tr></thead><tbody>${lines}</tbody></table>`;
}

function filters({ functions }: Diff): Html {
  const options = (words: readonly string[]) =>
    [...new Set(words)].sort().map((word) => html`<option>${word}</option>`);
  return html`<div id="filters" class="bar" role="search">
<input id="text" type="search" placeholder="Filter by name" aria-label="Filter by name">
<select id="status" aria-label="Status"><option value="">any status</option>${options(functions.map((entry) => entry.status))}</select>
<select id="kind" aria-label="Kind of change"><option value="">any change</option>${options(functions.flatMap((entry) => entry.changes))}</select>
<span id="count" class="faint" role="status"></span></div>`;
}

/** Only the chosen row is a stop for the Tab key, which would otherwise have thousands to pass. */
function listRow(entry: FunctionDiff, rank: number): Html {
  const [name, changes] = [pairName(entry), entry.changes.join(', ')];
  return html`<tr><td class="number faint">${rank}</td><td class="${entry.status}">${entry.status}</td>
<td><a href="#f${rank}" tabindex="-1">${name}</a></td><td class="number">${entry.editDistance ?? ''}</td>
<td class="number">${similarityText(entry)}</td><td>${changes}</td></tr>`;
}

/** A row is `[differs, note, old, new]`, and a line is `[address, label, ...stretches]`. */
function listingData(entry: FunctionDiff, listings: DiffListings, context: number) {
  if (entry.status === 'unchanged') return { rows: [] };
  const listing = listings.of(entry);
  const title = (side: 'old' | 'new') => listing[side] && escapeTerminal(sideTitle(listing, side));
  const line = (row: DiffRow, side: 'old' | 'new') =>
    row[side] && [addressText(row[side]), labelText(row[side]), ...stretchesOf(row, side)];
  const rows = reportedRows(listing, context).flatMap((row) => {
    if (typeof row === 'string') return [row];
    const data = [Number(row.status !== 'equal'), rowNote(row), line(row, 'old'), line(row, 'new')];
    return row.moved ? ['block moved', data] : [data];
  });
  return { old: title('old'), new: title('new'), rows };
}

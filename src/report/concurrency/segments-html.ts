import type { ProgramSegment, ProgramThread, SegmentGraph } from '../../api/concurrency/result.js';
import { groupBy } from '../../base/group.js';
import { type Html, html } from '../formats/html.js';
import { pageLines } from '../formats/html-page.js';
import { grainNote, type Matrix } from './matrices.js';
import { completenessSentences, counted, siteText, someOf, timeText } from './wording.js';

const NAMES_LISTED = 24;

const STYLE = `
main { padding: 1rem 1.5rem 5rem }
section { margin-top: 1.5rem }
.scroll { overflow: auto; max-height: 85vh; margin-top: .5rem }
th, td { border: 1px solid var(--rule); padding: .1rem .4rem; font-weight: normal }
th { background: var(--panel) }
.matrix th, .matrix td { white-space: nowrap }
.matrix td { text-align: center; min-width: 1.7rem }
.matrix tbody th { position: sticky; left: 0 }
.matrix thead th { position: sticky; top: 0; z-index: 1; vertical-align: bottom }
.matrix th span { display: block; max-inline-size: 18rem; overflow: hidden; text-overflow: ellipsis }
.upright thead span { writing-mode: vertical-rl; rotate: 180deg }
.matrix tbody tr:hover th { background: var(--chosen) }
.race { background: var(--bad); color: var(--page); font-weight: bold }
.possible, .immediate, .delta, .timed { background: var(--chosen) }
.protected { color: var(--good) }
details { margin: .3rem 0 }
details table { margin: .4rem 0 1rem; width: 100% }
details td { vertical-align: top; overflow-wrap: anywhere; min-width: 6rem }
output { position: fixed; inset: auto 0 0; z-index: 2; padding: .5rem 1.5rem; background: var(--panel);
  border-top: 1px solid var(--rule); overflow-wrap: anywhere }
`;

const SCRIPT = `
const output = document.querySelector('output');
for (const type of ['pointerover', 'focusin']) {
  document.addEventListener(type, ({ target }) => {
    const cell = target.closest('td[data-about]');
    if (!cell) return;
    const column = cell.closest('table').rows[0].cells[cell.cellIndex];
    output.textContent = cell.parentNode.cells[0].textContent + ' → ' + column.textContent + ': ' + cell.dataset.about;
  });
}
`;

export function segmentsHtmlLines(graph: SegmentGraph, matrices: readonly Matrix[]): Iterable<string> {
  const title = `Segments of ${graph.run.name}`;
  return pageLines({ title, style: STYLE, script: SCRIPT, body: body(title, graph, matrices) });
}

function* body(title: string, graph: SegmentGraph, matrices: readonly Matrix[]): Generator<Html> {
  yield html`<main><h1>${title}</h1>${completenessSentences(graph.completeness).map((text) => html`<p>${text}</p>`)}`;
  for (const matrix of matrices) yield html`<section><h2>${matrix.title}</h2>${matrixPart(matrix)}</section>`;
  yield html`<section><h2>Threads</h2>`;
  const own = groupBy(graph.segments, ({ thread }) => thread);
  for (const thread of graph.threads) yield threadPart(thread, own.get(thread.name) ?? [], graph.run.name);
  yield html`</section></main><output>Point at a cell to see its locations or events.</output>`;
}

function matrixPart(matrix: Matrix): Html {
  const { rows, columns, grain, columnGrain } = matrix;
  if (rows.length === 0) return html`<p class="faint">${matrix.empty}</p>`;
  const heading = (scope: string, name: string) => html`<th scope="${scope}" title="${name}"><span>${name}</span></th>`;
  const cell = (row: number, column: number) => {
    const { mark = '', value = '', subjects = [] } = matrix.cell(row, column) ?? {};
    if (subjects.length === 0) return html`<td>${mark}</td>`;
    return html`<td class="${value}" tabindex="0" data-about="${value}: ${someOf(subjects, NAMES_LISTED)}">${mark}</td>`;
  };
  const lines = rows.map(
    (name, row) => html`<tr>${heading('row', name)}${columns.map((_, column) => cell(row, column))}</tr>`,
  );
  return html`<p class="faint">${[matrix.legend, ...grainNote(matrix)].join(' ')}</p>
<div class="scroll"><table class="matrix ${columnGrain ? 'upright' : ''}">
<thead><tr><th>${grain}</th>${columns.map((name) => heading('col', name))}</tr></thead><tbody>${lines}</tbody></table></div>`;
}

function threadPart(thread: ProgramThread, segments: readonly ProgramSegment[], run: string): Html {
  const names = new Map(segments.map(({ id, name }) => [id, name]));
  const columns: Record<string, (segment: ProgramSegment) => string> = {
    Segment: ({ name }) => name,
    Boundary: ({ boundary, minWait, site }) =>
      `${boundary}${minWait ? ` ${timeText(minWait)}` : ''} in ${siteText(site, run)}`,
    Holds: ({ locks }) => locks.join(', '),
    'Waits for': ({ waitsFor }) => waitsFor.join(', '),
    Reads: ({ reads }) => someOf(reads, NAMES_LISTED),
    Writes: ({ writes }) => someOf(writes, NAMES_LISTED),
    Next: ({ next }) =>
      someOf(
        next.map((id) => names.get(id)!),
        NAMES_LISTED,
      ),
    Unresolved: ({ complete, unresolvedCalls, unresolvedAccesses }) =>
      complete ? '' : `${counted(unresolvedCalls, 'call')}, ${counted(unresolvedAccesses, 'pointer')}`,
  };
  const { name, kind, instance, multiple } = thread;
  const facts = [
    kind,
    instance && `on ${instance}`,
    multiple && 'several at once',
    counted(segments.length, 'segment'),
  ];
  const rows = segments.map(
    (segment) => html`<tr>${Object.values(columns).map((text) => html`<td>${text(segment)}</td>`)}</tr>`,
  );
  return html`<details><summary>${name} <span class="faint">${facts.filter(Boolean).join(', ')}</span></summary>
<table><tr>${Object.keys(columns).map((title) => html`<th>${title}</th>`)}</tr>${rows}</table></details>`;
}

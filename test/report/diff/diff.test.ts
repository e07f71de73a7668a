import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import type { Diff, DiffListing, DiffRow, Run } from '../../../src/index.js';
import { foldRows, formatDiff, formatDiffListing, formatDiffReport, stretchesOf } from '../../../src/internal.js';
import { reportedRows } from '../../../src/report/diff/hunks.js';
import { remarks } from '../../../src/report/diff/overview.js';
import { displayWidth } from '../../../src/report/formats/width.js';

const HOSTILE = '</script><script>"\'```|\x1b[2J\n\\N&lt;';
const SPELLED = '</script><script>"\'```|\\x1b[2J\\n\\N&lt;';

function row(before: string, after = before): DiffRow {
  const line = (operands: string) => ({ address: 0x10n, block: 'L0', startsBlock: false, mnemonic: 'mov', operands });
  const status = before === after ? 'equal' : 'changed';
  return { status, changes: before === after ? [] : ['constants'], moved: false, old: line(before), new: line(after) };
}

function listingOf(rows: DiffRow[], name = 'main'): DiffListing {
  const side = { run: name, name, address: 0x10n, flows: [] };
  return { status: 'changed', old: side, new: side, changes: ['constants'], rows };
}

const listing = listingOf([row(HOSTILE, `${HOSTILE} 2`)], HOSTILE);
const run: Run = {
  name: HOSTILE,
  aliases: [],
  path: '',
  sha256: '',
  format: 'elf',
  arch: 'x86_64',
  base: 0n,
  entry: null,
  size: 1,
  created: '',
  outdated: false,
};
const item = { address: 0x20n, name: HOSTILE, size: 4, value: HOSTILE };
const diff: Diff = {
  old: run,
  new: run,
  counts: { changed: 1, added: 0, removed: 0, unchanged: 0 },
  filteredOut: 2,
  functions: [
    {
      ...listing,
      similarity: 0,
      confidence: 1,
      matchedBy: 'name',
      editDistance: 1,
      relativeEditDistance: 1,
      blocks: null,
      priority: 1,
      highlights: [HOSTILE],
    },
  ],
  imports: { added: ['came_import', HOSTILE], removed: [] },
  exports: { added: [], removed: ['went_export'] },
  strings: { added: ['came string', HOSTILE], removed: [] },
  sections: [{ name: '.came', oldSize: null, newSize: 8 }],
  codeSize: { old: 100, new: 4321 },
  data: [{ old: item, new: { ...item, value: 'de ad' }, offset: 0 }],
};

const report = (format: 'markdown' | 'html') => [
  ...formatDiffReport(diff, { find: () => listing, of: () => listing }, format),
];

test.each([
  ['=====x=====', 1, '4 equal lines,=,x,=,4 equal lines'],
  ['==x===x==', 1, '=,=,x,=,=,=,x,=,='],
  ['x====x', 1, 'x,=,2 equal lines,=,x'],
  ['x==x', 0, 'x,2 equal lines,x'],
  ['===x===', Number.POSITIVE_INFINITY, '=,=,=,x,=,=,='],
])('%s with a context of %d', (pattern, context, expected) => {
  const shown = foldRows(listingOf([...pattern].map((mark) => row('=', mark))), context);
  expect(shown.map((item) => (typeof item === 'string' ? item : item.new!.operands)).join()).toBe(expected);
});

test.each([
  ['eax, [rdi + 0x10]', 'eax, [rdi + 0x18]', ['0x18']],
  ['eax, [rdi + 0x10]', 'ebx, [rdi + 0x18]', ['ebx', '0x18']],
  ['eax, [rdi]', 'eax, [rdi + 8]', [' + 8']],
])('from %s to %s marks %j', (before, after, marked) => {
  expect(stretchesOf(row(before, after), 'new').filter((_, at) => at % 2)).toEqual(marked);
});

test('side by side, a long line is wrapped and not cut', () => {
  const long = listingOf([row(`${'界'.repeat(60)} six`, `${'界'.repeat(60)} ten`)]);
  const lines = [...formatDiffListing(long, 'table', { sideBySide: true, width: 80 })];
  expect(Math.max(...lines.map(displayWidth))).toBeLessThanOrEqual(80);
  expect(lines.at(-1)).toMatch(/six +\| .*ten$/);
});

test('an equal row may have one side', () => {
  const lopsided = listingOf([{ ...row('page'), new: null }, row('1', '2')]);
  for (const sideBySide of [false, true]) {
    expect([...formatDiffListing(lopsided, 'table', { sideBySide })].join('\n')).toMatch(/^ *10 +mov +page$/m);
  }
});

test('a report says where it cuts a listing', () => {
  const shown = reportedRows(listingOf(Array.from({ length: 1005 }, () => row('1', '2'))), 3);
  expect(shown.at(-1)).toBe('cut short: 5 more lines differ; diff --function new:0x10 shows them all');
});

test.each([
  ['table', [...formatDiff(diff, 'table')]],
  ['csv', [...formatDiff(diff, 'csv')]],
  ['markdown', report('markdown')],
  ['html', report('html')],
])('%s has what came and went', (_format, lines) => {
  for (const part of ['came_import', 'went_export', 'came string', '.came', '4321', 'de ad'])
    expect(lines.join()).toContain(part);
});

test.each([
  ['table', [...formatDiff(diff, 'table')]],
  ['unified', [...formatDiffListing(listing, 'table')]],
  ['side by side', [...formatDiffListing(listing, 'table', { sideBySide: true })]],
])('names stay text in the %s listing', (_name, lines) => {
  expect(lines.join()).not.toMatch(/\p{Cc}/u);
  expect(lines.join()).toContain(SPELLED);
});

test('names stay text in DOT', () => {
  const text = [...formatDiffListing(listing, 'dot')].join();
  expect(text).toContain('! mov </script><script>\\"\'```|\\\\x1b[2J\\\\n\\\\N&amp;lt; 2\\l');
  expect(text.replace(/"(\\.|[^"\\])*"/g, '')).not.toContain('script');
});

test('names stay text in Markdown', () => {
  const lines = report('markdown');
  const [start, end] = [lines.indexOf('````diff'), lines.indexOf('````')];
  expect(lines.slice(start, end).join()).toContain(SPELLED);
  expect(end).toBe(lines.length - 1);
  expect(lines.slice(0, start).join().replace(/\\./g, '')).not.toMatch(/[<`&\p{Cc}]|\|x1b/u);
});

test('names stay text in HTML, and only its own script may run', () => {
  const page = report('html').join('\n');
  expect(page).toContain('tabindex="-1">&lt;/script&gt;&lt;script&gt;&quot;&#39;```|\\x1b[2J\\n\\N&amp;lt;</a>');
  const [data, script, ...others] = [...page.matchAll(/<script[^>]*>(.*?)<\/script>/gs)].map((match) => match[1]!);
  expect(others).toEqual([]);
  expect(JSON.parse(data!).old).toContain(SPELLED);
  expect(page).toContain(`script-src 'sha256-${createHash('sha256').update(script!).digest('base64')}';`);
});

test('a port of one name counts it in the singular', () => {
  expect(remarks({ ...diff, ported: { names: 1, comments: 2, kept: 0 } })).toContain(
    'Ported 1 name and 2 comments; kept 0 of your own.',
  );
});

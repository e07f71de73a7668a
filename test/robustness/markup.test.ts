import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ENTER, uiOn } from '../cli/ui/driver.js';
import { cliIn } from '../support/cli.js';
import { fixturePath } from '../support/fixture-path.js';

/** How every name in the fixture starts. Its byte of invalid UTF-8 is stored as `\xff`. */
const MARK = '=cmd()\'"<script>|`\x1b[2J\x9b\u202e\\xff\\\r\nFORGED&,;';
const ROW_FORMATS = 'table json jsonl csv markdown';
const OBEYED_BY_TERMINALS = /(?![\n\r])[\p{Cc}\p{Cf}\ufffd]/u;

/** Fails unless the output is of that format, with the mark as mere text in it. */
const CHECKS: Record<string, (output: string) => void> = {
  table: (output) => expect(output).not.toMatch(/\r|^FORGED/m),
  json: (output) => expect(JSON.stringify(JSON.parse(output))).toContain('FORGED&,;'),
  jsonl: (output) => CHECKS.json!(`[${output.trim().split('\n')}]`),
  csv(output) {
    const bare = output.replace(/(?<=^|,)"(?:[^"]|"")*"(?=,|$)/gm, (field) => field.slice(1, 2).replace('"', ''));
    expect(bare).not.toMatch(/"|FORGED|(?:^|,)=/m);
  },
  markdown(output) {
    CHECKS.table!(output);
    const prose = output.replace(/^(`{3,})\w*\n[\s\S]*?\n\1$/gm, '').replace(/\\./g, '');
    expect(prose).not.toMatch(/<script|script>|\|`|FORGED&,/);
  },
  dot(output) {
    const bare = output.replace(/"(?:[^"\\\n]|\\.)*"/g, '');
    expect(bare).not.toMatch(/"|cmd|script|FORGED/);
  },
  html: (output) => expect(output).not.toMatch(/<script>\||cmd\(\)(?:'|&#39;)"/),
};
const SAME_AS: Record<string, string> = { text: 'table', sarif: 'json' };

const COMMANDS: [formats: string, ...args: string[]][] = [
  ['table', 'new'],
  ['table json jsonl csv', 'show', 'new', `${MARK}thread`],
  ['table json jsonl csv', 'show', 'new', `${MARK}counter`],
  ['table', 'show', 'new', `${MARK}import`, '--uses'],
  ['table json jsonl csv', 'map', 'new'],
  [`${ROW_FORMATS} dot`, 'query', 'MATCH (n:Function|Data|Section) RETURN n.name, n, [n.name]'],
  [ROW_FORMATS, 'sql', 'SELECT name FROM functions'],
  [`${ROW_FORMATS} html`, 'diff', 'old', 'new', '--conflicts'],
  ['table json dot', 'diff', 'old', 'new', '--function', `${MARK}thread`],
  ['table', 'diff', 'old', 'new', '--function', `${MARK}thread`, '--side-by-side'],
  [ROW_FORMATS, 'history', `${MARK}thread`],
  [ROW_FORMATS, 'similar', 'old', `${MARK}thread`, '--threshold', '0.1'],
  ['table json jsonl csv sarif', 'conflicts', 'new', '--all'],
  ['table json jsonl csv dot html', 'segments', 'new'],
  ['table csv', 'segments', 'new', '--table', 'conflicts'],
  ['text json sarif', 'check', 'new', '--function', `${MARK}thread`],
  ['dot', 'export', 'new', '--flow', `${MARK}thread`],
  ['dot', 'export', 'new', '--calls'],
];

const folder = mkdtempSync(join(tmpdir(), 'bingraph ü 測試 '));
const bingraph = cliIn(folder, { BINGRAPH_DB: 'base de données.db' });
let warnings: string;

beforeAll(async () => {
  mkdirSync(join(folder, 'mes données'));
  for (const name of ['old', 'new']) cpSync(fixturePath(`markup/${name}.elf`), join(folder, 'mes données', name));
  await bingraph('analyze', 'mes données/old');
  warnings = (await bingraph('analyze', 'mes données/new', '--sysroot', 'mes données')).stderr;
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function expectText(output: string, format: string): void {
  expect(output).toContain('cmd()');
  expect(output).not.toMatch(OBEYED_BY_TERMINALS);
  CHECKS[SAME_AS[format] ?? format]!(output);
}

test.each(COMMANDS)('names stay text as %s in %s (%#)', async (formats, ...args) => {
  for (const [index, format] of formats.split(' ').entries()) {
    const { status, stdout, stderr } = await bingraph(...args, ...(index > 0 ? ['--format', format] : []));
    expect(status, stderr).toBe(0);
    expectText(stdout, format);
  }
});

test('and in warnings and errors', async () => {
  expectText(warnings, 'table');
  const misspelt = await bingraph('show', 'new', `${MARK}thred`);
  expect(misspelt.status).toBe(2);
  expectText(misspelt.stderr, 'table');
});

test("and so do the user's own run names and comments", async () => {
  const other = async (...args: string[]) => (await bingraph('--db', 'other.db', ...args)).stdout;
  expectText(await other('analyze', 'mes données/old', '--name', MARK), 'table');
  expectText(await other('comment', MARK, `${MARK}thread`, `note ${MARK}`), 'table');
  expectText(await other('show', MARK, `${MARK}thread`), 'table');
  expectText(await other('runs'), 'table');
  expectText((await bingraph('merge', 'merged.db', 'other.db')).stdout, 'table');
});

test.each([
  ['functions', ['/thread']],
  ['a flow graph', [`gmain${ENTER}`, 'v']],
  ['a query', [`:MATCH (d:Data) WHERE d.name ENDS WITH 'lock' RETURN d.name${ENTER}`]],
  ['conflicts', ['5']],
  ['the map', ['6']],
])('and in the terminal UI, in %s', async (_, keys) => {
  const { press } = await uiOn(['markup/new.elf'], { width: 200, height: 50 });
  const screen = await press(...keys);
  expectText(screen, 'table');
  expect(screen.split('\n')).toHaveLength(50);
});

test('JSON and the export for loaders keep them exactly', async () => {
  const { stdout } = await bingraph('query', 'MATCH (d:Data) RETURN d.name AS name', '--format', 'json');
  expect(JSON.parse(stdout)).toContainEqual({ name: `${MARK}lock` });
  expect((await bingraph('export', 'new', '--csv', 'mon graphe')).status).toBe(0);
  const files = readdirSync(join(folder, 'mon graphe'));
  const read = (file: string) => readFileSync(join(folder, 'mon graphe', file), 'utf8');
  expect(read('Function.csv')).toContain(`"${MARK.replaceAll('"', '""')}thread"`);
  expect(files.filter((file) => !file.endsWith('.csv') && read(file).includes('cmd()'))).toEqual([]);
});

import { expect, test } from 'vitest';
import type { Row, Value } from '../../../src/base/rows.js';
import { dotLines } from '../../../src/report/formats/dot.js';
import { escapeTerminal } from '../../../src/report/formats/escape.js';
import { formatRows, type RowFormat } from '../../../src/report/formats/rows.js';

const lines = (format: RowFormat, rows: Iterable<Row>, width?: number) => [
  ...formatRows({ columns: ['name', 'at'], rows }, format, width),
];

test.each([
  ['a\x1b[2J\n', 'a\\x1b[2J\\n'],
  ['\u009b\u202eé', '\\x9b\\u{202e}é'],
])('escapes %j', (text, expected) => {
  expect(escapeTerminal(text)).toBe(expected);
});

test('a table aligns by terminal cells, and cuts text but never an address', () => {
  const rows = [
    ['関数', '0x10'],
    ['a_long\tname', '0x401000'],
    [['a', null], null],
  ];
  expect(lines('table', rows, 19)).toEqual([
    'name             at',
    '─────────  ────────',
    '関数           0x10',
    'a_long\\t…  0x401000',
    '[a, null]',
  ]);
});

test('a long table streams, and is not cut without a width', () => {
  function* endless(): Generator<Row> {
    for (let n = 0; ; n++) yield [n < 5000 ? 'a' : 'longer than any before', n];
  }
  for (const line of formatRows({ columns: ['name', 'at'], rows: endless() }, 'table')) {
    if (line.endsWith('5000')) return expect(line).toBe('longer than any before  5000');
  }
});

test('JSON is exact and safe to print', () => {
  expect(lines('json', [])).toEqual(['[]']);
  expect(
    JSON.parse(
      lines('json', [
        ['a', 1],
        [{ b: [true] }, null],
      ]).join('\n'),
    ),
  ).toEqual([
    { name: 'a', at: 1 },
    { name: { b: [true] }, at: null },
  ]);
  expect(lines('jsonl', [['\u009b', 2n ** 63n - 1n]])).toEqual(['{"name":"\\u009b","at":9223372036854775807}']);
});

test.each<[Value, string]>([
  [null, ''],
  ['', '""'],
  [-1, '-1'],
  ['a,"b"\nc', '"a,""b""\nc"'],
  ['=1+1', "'=1+1"],
  ['＝1', "'＝1"],
  [' @x\x1b', "' @x\\x1b"],
  [['a', 1], '"[""a"",1]"'],
])('CSV of %j', (value, field) => {
  expect(lines('csv', [[value, 1]])).toEqual(['name,at', `${field},1`]);
});

test('columns that cannot fit are listed one under another', () => {
  expect(lines('table', [[123456789, '0x4010000000']], 20)).toEqual([
    '─'.repeat(20),
    'name     123456789',
    'at    0x4010000000',
  ]);
});

test('Markdown keeps text as text', () => {
  expect(lines('markdown', [['__a_b|<i>*\n', null]])[2]).toBe('| \\_\\_a_b\\|\\<i\\>\\*\\\\n |  |');
});

test('DOT keeps text as text', () => {
  expect([...dotLines('g', [{ node: 'a"\\N&lt;\n' }])][2]).toBe('  "a\\"\\\\N&amp;lt;\\\\n";');
});

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sampleDatabase } from '../query/sample-database.js';
import { cliIn } from '../support/cli.js';

const { folder } = sampleDatabase();
const bingraph = cliIn(folder, { XDG_CONFIG_HOME: join(folder, 'config') });
const json = async (...args: string[]) => JSON.parse((await bingraph(...args, '--format', 'json')).stdout);

test('a saved query takes parameters and a run', async () => {
  expect(await json('query', 'callers', '--param', 'name=sub_1009', '--run', 'kernel')).toEqual([
    { name: 'main', address: '0xffffffff81001000', kind: 'call', sites: 2 },
  ]);
});

test("a project's query, saved on Windows, hides the package's", async () => {
  mkdirSync(join(folder, 'queries'));
  writeFileSync(
    join(folder, 'queries/imports.bgq'),
    '\ufeff// Mine\r\n// $n: integer = 7\r\nRETURN $n AS n\r\n',
    'utf16le',
  );
  expect(await json('query', 'imports')).toEqual([{ n: 7 }]);
  expect(await json('query', '-f', 'queries/imports.bgq', '--param', 'n=8')).toEqual([{ n: 8 }]);
  expect((await bingraph('queries')).stdout).toMatch(/^imports +project +\[n=7\] +Mine$/m);
});

test("the user's queries come between the project's and the package's", async () => {
  const own = join(folder, 'config/bingraph/queries');
  mkdirSync(own, { recursive: true });
  for (const name of ['exports', 'twice']) writeFileSync(join(own, `${name}.bgq`), "RETURN 'user' AS source");
  writeFileSync(join(own, 'broken.bgq'), '// $n: number\nRETURN $n');
  expect((await bingraph('query', "RETURN 'project' AS source", '--save', 'twice')).stdout).toContain('which hides');
  expect([await json('query', 'exports'), await json('query', 'twice')]).toEqual([
    [{ source: 'user' }],
    [{ source: 'project' }],
  ]);
  expect(await bingraph('queries')).toMatchObject({ status: 0, stderr: expect.stringContaining('broken.bgq: line 1') });
});

test('--save checks first, and replaces only when told to', async () => {
  const save = (text: string, ...more: string[]) => bingraph('query', text, '--save', 'mine', ...more);
  expect((await save('RETURN 1; MATCH (f:Function) RETURN f.adress')).stderr).toContain('did you mean "address"?');
  expect((await save('// $n: integer = many\nRETURN $n')).stderr).toContain('must be of type integer');
  expect((await save('// $n: integer\nRETURN 1 LIMIT $n')).status).toBe(0);
  expect((await save('RETURN 2')).stderr).toContain('--force');
  expect((await save('RETURN 3', '--force', '--description', 'Three')).status).toBe(0);
  expect((await bingraph('queries', 'mine')).stdout).toBe('// Three\nRETURN 3\n');
});

test.each([
  ['table', 'a\n─\n1\n\nb\n─\n;\n'],
  ['csv', 'a\n1\n\nb\n";"\n'],
  ['jsonl', '{"a":1}\n{"b":";"}\n'],
  ['json', '[\n  [\n    {"a":1}\n  ],\n  [\n    {"b":";"}\n  ]\n]\n'],
  ['markdown', '| a |\n| --- |\n| 1 |\n\n| b |\n| --- |\n| ; |\n'],
])('several statements as %s', async (format, expected) => {
  expect(
    (await bingraph('query', "RETURN $a AS a; RETURN ';' AS b; // end;", '--param', 'a=1', '--format', format)).stdout,
  ).toBe(expected);
});

test.each([
  ['RETURN 1 LIMIT 0', 0],
  ['RETURN 1 LIMIT 0; RETURN 2', 1],
  ['RETURN 1 / 0', 2],
])('--fail-on rows of %s', async (text, status) => {
  expect((await bingraph('query', text, '--fail-on', 'rows')).status).toBe(status);
});

test('DOT draws each element once, in its stored direction', async () => {
  const text = "MATCH p = (f:Function {name: 'sub_1009'})<-[r:CALLS]-() RETURN p, [r], f, f.size";
  expect((await bingraph('query', text, '--format', 'dot')).stdout.split('\n').slice(2, -2)).toEqual([
    '  "n1" [label="sub_1009 0x401009\\lFunction in new\\l"];',
    '  "n2" [label="main 0x401000\\lFunction in new\\l"];',
    '  "n2" -> "n1" [label="CALLS call"];',
  ]);
});

test('schema describes labels and relationships', async () => {
  expect((await bingraph('schema')).stdout).toContain('(:Function)-[:CALLS]->(:Function)');
  expect(await json('schema')).toContainEqual(expect.objectContaining({ kind: 'label', name: 'Block' }));
});

test.each([
  [['RETURN x'], 'there is no variable "x"'],
  [[], 'give one query'],
  [['RETURN 1;\nRETURN x'], '2 | RETURN x'],
  [['callers'], "--param name=STRING  The function's name"],
  [['at-address', '--param', 'address=main'], 'must be of type address'],
  [['RETURN 1', '--format', 'dot'], 'nothing to draw'],
  [['RETURN 1', '--save', '../up'], 'cannot name a query'],
  [['RETURN 1', '--timeout', 'soon'], 'number of seconds'],
  [['-f', 'missing.bgq'], 'cannot read the query file'],
  [['RETURN 1', '--param', 'x'], 'NAME=VALUE'],
  [['RETURN 1', '--run', 'missing'], 'there is no run or file'],
])('query %j is bad input', async (args, message) => {
  expect(await bingraph('query', ...args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

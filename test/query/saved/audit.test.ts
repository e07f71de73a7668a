import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../../src/index.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryFolder } from '../../support/temporary.js';

/** `ask` gives the named columns of each row, joined. */
async function audited(binary: string, configuration?: string) {
  const folder = temporaryFolder();
  const warnings: string[] = [];
  const database = openDatabase(join(folder, 'test.db'), { onDiagnostic: ({ message }) => warnings.push(message) });
  onTestFinished(() => database.close());
  const config = configuration && join(folder, 'config.yaml');
  if (config) writeFileSync(config, configuration);
  await database.analyze(fixturePath(`audit/${binary}`), { config });
  const ask = async (query: string, shown: string[], textParameters = {}) => {
    warnings.length = 0;
    const { columns, rows } = await database.query(query, { textParameters });
    return [...rows].map((row) => shown.map((name) => row[columns.indexOf(name)]).join(' '));
  };
  return { ask, warnings };
}

test('fortified and 64-bit variants count as the plain functions', async () => {
  const { ask, warnings } = await audited('fortified.elf');
  expect(await ask('call-sites', ['call'], { name: 'strcpy' })).toEqual(['__strcpy_chk(&local_20, arg0, 32)']);
  expect(warnings).toEqual([]);
  expect(await ask('call-sites', ['call'], { name: 'fopen' })).toEqual(['fopen64(arg0, "r")']);
  expect(await ask('command-injection', ['caller'])).toEqual(['injected', 'from_words']);
  expect(await ask('non-literal-formats', ['caller'])).toEqual(['formats']);
  expect(await ask('stack-copies', ['problem', 'fortified'])).toEqual([
    'no limit true',
    'variable limit true',
    'no limit false',
    'too long true',
  ]);
});

test('the A and W forms of Windows count', async () => {
  const { ask } = await audited('windows.bin');
  expect(await ask('call-sites', ['call'], { name: 'DeleteFile' })).toHaveLength(2);
  expect(await ask('command-injection', ['caller', 'use'])).toEqual(['run_variable command']);
  expect(await ask('named-resources', ['use', 'name', 'by'])).toEqual([
    'library plugin.dll LoadLibrary',
    'path new.log DeleteFile',
    'path old.log DeleteFile',
    'variable EDITOR GetEnvironmentVariable',
  ]);
});

test('configured sources and sinks count', async () => {
  const { ask } = await audited(
    'plain.elf',
    `effects:
      - { function: vendor_get, prototype: "int get(char *to)", input: true }
      - { function: vendor_run, prototype: "int run(const char *command, ...)", format: arg0 }`,
  );
  expect(await ask('command-injection', ['caller', 'argument'])).toContain('vendor 1');
  expect(await ask('stack-copies', ['call', 'problem'])).toContain('vendor_get(&name) no limit');
});

test('a flow ends at a use or at a function, and a misspelt one is warned of', async () => {
  const { ask, warnings } = await audited('plain.elf');
  expect(await ask('flow', ['caller'], { to: 'command' })).toEqual(['injected']);
  expect(warnings).toEqual([]);
  expect(await ask('flow', ['caller'], { to: 'sytem' })).toEqual([]);
  expect(warnings).toEqual(['plain.elf has no function "sytem"; did you mean "system"?']);
});

test('PASSED_AS is the same from either end', async () => {
  const { ask } = await audited('plain.elf');
  const [outer, inner] = ["(:Call {callee: 'must_open'})-[:ARGUMENT]->(a)", "(:Call {api: 'fopen'})-[:ARGUMENT]->(b)"];
  for (const start of [`${outer} WITH a LIMIT 9`, `${inner} WITH b LIMIT 9`])
    expect(
      await ask(`MATCH ${start} MATCH (a)-[:PASSED_AS]->(b) RETURN a.function AS f, b.use AS use`, ['f', 'use']),
    ).toEqual(['resources path']);
});

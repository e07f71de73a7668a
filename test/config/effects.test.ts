import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readConfiguration } from '../../src/config/read-configuration.js';
import { temporaryDatabase } from '../support/database.js';
import { fixturePath } from '../support/fixture-path.js';
import { temporaryFolder } from '../support/temporary.js';

function configFile(entries: string): string {
  const path = join(temporaryFolder(), 'config.yaml');
  writeFileSync(path, `effects: [${entries}]`);
  return path;
}

async function analysed(entries = '') {
  const opened = temporaryDatabase();
  await opened.database.analyze(fixturePath('effects/own.elf'), { config: configFile(entries) });
  return opened;
}

const effectOf = (keys: string) =>
  readConfiguration(configFile(`{ function: f, ${keys} }`)).configuration!.effects![0]!.effect;

test.each([
  ['', ['level', 'logged', 'sent']],
  [
    '{ function: record, prototype: "void record(const char *format, ...)", format: arg0 }',
    ['level', 'logged', 'sent'],
  ],
  ['{ function: record, reads: arg0 }', ['level', 'sent']],
])("races in the program's own functions, given [%s]", async (entries, expected) => {
  const { database } = await analysed(entries);
  const { locations } = await database.conflicts();
  expect(locations.map(({ name }) => name).sort()).toEqual(expected);
});

test.each([
  ['receive', '{ function: dma_read, writes: [{ pointer: arg0, size: arg1 }] }', 'bounds'],
  ['receive', '{ function: dma_read, writes: [{ pointer: arg0, size: 9 }] }', 'bounds'],
  ['take', '{ function: pool_take, result: heap }', 'null'],
])('the checker of %s obeys %s', async (entry, entries, check) => {
  const checksFailed = async (given: string) => {
    const { database } = await analysed(given);
    const { findings } = await database.check('own.elf', entry, { bounds: 'must' });
    return findings.map((finding) => finding.check);
  };
  expect(await checksFailed('')).toEqual([]);
  expect(await checksFailed(entries)).toEqual([check]);
});

test('an effect may say that a function does not return', async () => {
  const { rows } = await analysed('{ function: reboot, may_return: false }, { function: absent, may_return: false }');
  expect(await rows("MATCH (f:Function {name: 'reboot'}) RETURN f.may_return")).toEqual([[false]]);
});

test.each([
  ['input: yes', { input: true, partial: true }],
  [
    'format: { argument: arg0, style: scanf, list: arg1 }',
    { format: { argument: 0, style: 'scanf', list: 1 }, partial: true },
  ],
  [
    'writes: arg0, transfers: [{ from: arg1, to: arg0, appends: true }]',
    { writes: [{ pointer: 0 }], transfers: [{ from: 1, to: 0, how: 'text', appends: true }] },
  ],
])('%s', (keys, expected) => {
  expect(effectOf(keys)).toEqual(expected);
});

test.each([
  ['prototype: "int f(int"', 'effects[0].prototype is not a C declaration that can be read: expected ")"'],
  ['prototype: "int f(int n, char *text)", format: arg0', '"n" is no pointer'],
  ['prototype: "int f(char *text)", writes: arg1', 'uses arg1, but its prototype has 1'],
  ['transfers: [{ from: formatted, to: arg0 }]', 'add format'],
  ['transfers: [{ from: result, to: arg0 }]', 'from cannot be "result"'],
])('%s is refused', (keys, message) => {
  expect(() => effectOf(keys)).toThrow(message);
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readConfiguration } from '../../../src/config/read-configuration.js';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryFolder } from '../../support/temporary.js';

const RTOS = fixturePath('conflicts/rtos.elf');

function configFile(text: string): string {
  const path = join(temporaryFolder(), 'config.yaml');
  writeFileSync(path, text);
  return path;
}

const effectOf = (keys: string) =>
  readConfiguration(configFile(`effects: [{ function: f, ${keys} }]`)).configuration!.effects![0]!.effect;

test('an operating system needs only a configuration', async () => {
  const { database, rows } = temporaryDatabase();
  await database.analyze(RTOS, { config: fixturePath('conflicts/rtos.yaml') });
  const { locations } = await database.conflicts(undefined, { mildest: 'protected' });
  expect(Object.fromEntries(locations.map(({ name, conflicts }) => [name, conflicts[0]!.reason]))).toEqual({
    frame: 'neither holds a lock',
    mode: 'neither holds a lock',
    reading: 'both hold bus',
    ticks: 'both hold interrupts',
  });
  const text = 'MATCH (a:Thread)-[:RUNS]->()-[n:NOTIFIES]->()<-[:RUNS]-(b) RETURN a.name, n.event, b.name';
  expect(await rows(text)).toEqual([['sensor', 'ready', 'display']]);
});

test('a thread may be given by its address, with the Thumb bit', async () => {
  const { database, rows } = temporaryDatabase();
  const { address } = await database.disassemble(RTOS, 'timer_isr');
  await database.analyze(RTOS, {
    config: configFile(`threads: [{ function: 0x${(address + 1n).toString(16)}, multiple: true }]`),
  });
  expect(await rows("MATCH (t:Thread {kind: 'entry'}) RETURN t.name, t.multiple")).toEqual([['timer_isr', true]]);
});

test.each([
  ['reads: arg1, result: arg0', { reads: [{ pointer: 1 }], returns: { kind: 'argument', argument: 0 } }],
  ['writes: [{ pointer: arg0, size: arg1 * arg2 }]', { writes: [{ pointer: 0, size: { arguments: [1, 2] } }] }],
  [
    'reads: [{ pointer: arg0, size: 0x10 }], result: -1',
    { reads: [{ pointer: 0, size: 16 }], returns: { kind: 'constant', value: -1 } },
  ],
  ['result: heap, frees: arg0', { returns: { kind: 'heap', mayFail: true }, frees: 0 }],
  ['joins: arg0', { action: { kind: 'join', handle: 0 } }],
  ['locks: arg0, shared: true', { action: { kind: 'lock', lock: 0, shared: true } }],
])('%s', (keys, expected) => {
  expect(effectOf(keys)).toEqual(expected);
});

test.each([
  ['locks: 0', 'effects[0].locks cannot be "0"; give an argument such as arg0'],
  ['locks: true', 'cannot be "true"'],
  ['locks: arg0, unlocks: arg0', 'has both locks and unlocks'],
  ['shared: true', 'add locks'],
  ['lock: arg0', 'did you mean "locks"'],
  ['result: constructor', 'cannot be "constructor"'],
])('%s is refused', (keys, message) => {
  expect(() => effectOf(keys)).toThrow(message);
});

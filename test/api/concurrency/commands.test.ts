import { expect, test } from 'vitest';
import { cliIn } from '../../support/cli.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryFolder } from '../../support/temporary.js';

const [BANK, OLD, NEW, RTOS] = ['bank', 'bank-old', 'bank-new', 'rtos'].map((name) =>
  fixturePath(`conflicts/${name}.elf`),
) as [string, string, string, string];

const bingraph = (...args: string[]) => cliIn(temporaryFolder())(...args);

test('a race shows both accesses, and the list ends with what was left out', async () => {
  const { stdout, status } = await bingraph('conflicts', BANK);
  expect(status).toBe(0);
  expect(stdout.match(/^last_error.*?\n\n/ms)![0].replace(/0x\w+/g, 'ADDRESS')).toBe(`last_error (global, 4 bytes)
  race, write-write: neither holds a lock
    write fail at ADDRESS (bank.c:16)
          thread deposit, holding no lock
          via deposit → fail
    write fail at ADDRESS (bank.c:16)
          thread audit, holding no lock
          via audit → fail

`);
  expect(stdout.split('\n').slice(-3, -1)).toEqual([
    'bank.elf: 3 races on 3 locations. Hidden without --all: 1 possible conflict on 1 location, 1 protected conflict.',
    'Analysed 3 threads and 11 segments; 1 is incomplete and may hide races: 1 with calls to unknown code.',
  ]);
});

test('--all adds the other verdicts, the worst first', async () => {
  const { locations } = JSON.parse((await bingraph('conflicts', BANK, '--all', '--format', 'json')).stdout);
  expect(locations.slice(-2)).toMatchObject([
    { name: expect.stringMatching(/^slots/), conflicts: [{ verdict: 'possible' }] },
    { name: 'balance', conflicts: [{ verdict: 'protected', reason: 'both hold lock' }] },
  ]);
});

test('an empty CSV comes with the summary', async () => {
  const { stdout, stderr, status } = await bingraph('conflicts', RTOS, '--format', 'csv', '--fail-on', 'possible');
  expect([status, stdout.trim().split('\n').length]).toEqual([0, 1]);
  expect(stderr).toContain('Analysed 1 thread');
});

test('SARIF has a flow for each thread', async () => {
  const { stdout, status } = await bingraph('conflicts', BANK, '--format', 'sarif', '--fail-on', 'race');
  const [{ results }] = JSON.parse(stdout).runs;
  expect([status, results.length]).toEqual([1, 3]);
  expect(results[1]).toMatchObject({
    ruleId: 'race',
    level: 'error',
    locations: [{ physicalLocation: { artifactLocation: { uri: 'bank.c' }, region: { startLine: 16 } } }],
    codeFlows: [{ threadFlows: Array(2).fill({ locations: [{ nestingLevel: 0 }, { nestingLevel: 1 }] }) }],
  });
});

test.each([
  [OLD, NEW, 1, '1 new, 1 fixed, 2 in both'],
  [BANK, NEW, 1, '1 new, 1 fixed, 2 in both'],
  [BANK, OLD, 0, '0 new, 0 fixed, 3 in both'],
])('races are followed from build to build (%#)', async (before, after, status, tally) => {
  const outcome = await bingraph('diff', before, after, '--fail-on', 'new-race');
  expect(outcome.stdout).toContain(`Races: ${tally}.`);
  expect(outcome.status).toBe(status);
});

test.each([
  ['--table conflicts --by thread --format csv', 'thread,deposit,audit\ndeposit,,race\naudit,race,\n'],
  ['--table conflicts --thread audit', 'deposit.1'],
  ['--table time', 'Only SystemC processes have simulated time.'],
  ['--format dot', 'holds  lock\\lwrites balance\\l'],
  ['--format dot --thread audit', '"thread deposit" [label="deposit", shape="ellipse"]'],
  ['--format html', 'data-about="protected: balance"'],
  ['--format jsonl --thread deposit', '"reads":[],"writes":["balance"],"next":["deposit.2"]'],
  ['--thread audi', 'there is no thread "audi"; did you mean "audit"?'],
])('segments %s', async (options, expected) => {
  const { stdout, stderr } = await bingraph('segments', BANK, ...options.split(' '));
  expect(stdout + stderr).toContain(expected);
});

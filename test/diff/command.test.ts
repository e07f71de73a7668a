import { expect, test } from 'vitest';
import { cliIn } from '../support/cli.js';
import { temporaryFolder } from '../support/temporary.js';
import { fixture } from './fixtures.js';

function diff(before: string, after: string, ...options: string[]) {
  return cliIn(temporaryFolder())('diff', fixture(before), fixture(after), ...options);
}

test('JSON has a row for each function that differs', async () => {
  const { functions } = JSON.parse((await diff('pie-old', 'pie-new', '--format', 'json')).stdout);
  const side = { address: expect.stringMatching(/^0x[0-9a-f]+$/), name: expect.any(String) };
  expect(functions).toContainEqual({
    status: 'changed',
    old: side,
    new: side,
    similarity: 0.5,
    confidence: expect.any(Number),
    matched_by: expect.any(String),
    edit_distance: 1,
    relative_edit_distance: 0.5,
    blocks: { old: 1, new: 1, matched: 1 },
    changes: ['constants'],
    priority: expect.any(Number),
    highlights: ['1 constant'],
  });
  expect(functions.at(-1)).toMatchObject({ status: 'removed', old: side, new: null, similarity: null, changes: [] });
});

test.each([
  ['pie-new', [], 0],
  ['pie-new', ['--fail-on', 'added,removed'], 1],
  ['pie-old', ['--fail-on', 'changed,added,removed'], 0],
  ['pie-new', ['--fail-on', 'renamed'], 2],
  ['pie-new', ['--fail-on', 'strings'], 1],
  ['pie-new', ['--fail-on', 'strings', '--only', 'calls'], 0],
  ['pie-new', ['--pin', 'puts'], 2],
  ['missing', [], 2],
])('against %s with %j exits with %i', async (after, options, status) => {
  expect((await diff('pie-old', after, ...options)).status).toBe(status);
});

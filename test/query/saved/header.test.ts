import { expect, test } from 'vitest';
import { readHeader } from '../../../src/query/saved/header.js';

test.each([
  ['$n: integer', { type: 'integer', default: null, description: '' }],
  ['$n:Integer=-1\t--\tHow many', { type: 'integer', default: '-1', description: 'How many' }],
  ['$n: string = two words -- Why', { default: 'two words', description: 'Why' }],
  ["$n: string = 'a -- b'", { default: 'a -- b', description: '' }],
  ['$n: string = ""', { default: '' }],
  ['$n: string = --help', { default: '--help' }],
])('reads %j', (line, expected) => {
  expect(readHeader(`// ${line}\nRETURN $n`).parameters).toMatchObject([expected]);
});

test('either kind of comment describes, up to the first statement', () => {
  expect(readHeader('/* One\n * $n: run\n */\n// $n is two\nRETURN 1 // three')).toMatchObject({
    description: 'One $n is two',
    parameters: [{ name: 'n', type: 'run' }],
  });
});

test.each([
  ['// $n: integr', 'did you mean "integer"?'],
  ['//\n// $n = 3', 'line 2 of the header: write a parameter as'],
  ['// $n: string = -- Why', 'write a parameter as'],
  ['// $n: run\n// $n: run', 'declared twice'],
])('refuses %j', (text, message) => {
  expect(() => readHeader(text)).toThrow(message);
});

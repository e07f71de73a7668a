import { expect, test } from 'vitest';
import { queryAll } from '../../../src/api/query/query.js';
import { sampleDatabase } from '../sample-database.js';

const { store } = sampleDatabase();

const DECLARED = '// $name: string\nMATCH (f:Function) WHERE $name = f.name RETURN f';

test.each<[string, Record<string, string>, string[]]>([
  ['callers', { name: 'exti' }, ['new has no function "exti"; did you mean "exit"?']],
  ['callers', { name: 'exit' }, []],
  ['call-path', { to: 'nothing_like_it' }, ['new has no function "nothing_like_it"']],
  ['variable-users', { name: 'main' }, ['new has no variable "main"']],
  [DECLARED, { name: 'mian' }, ['new has no function "mian"; did you mean "main"?']],
  ["MATCH (f:Function {name: 'mian'}) RETURN f", {}, []],
])('%j with %j warns %j', async (text, textParameters, expected) => {
  const warnings: string[] = [];
  await queryAll({ store, log: ({ message }) => warnings.push(message), onProgress: () => {} }, text, {
    textParameters,
  });
  expect(warnings).toEqual(expected);
});

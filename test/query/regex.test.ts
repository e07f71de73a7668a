import { expect, test } from 'vitest';
import { matchesWhole } from '../../src/query/regex/match.js';

const r = String.raw;

test.each([
  [r`\p{L}\P{L}\pN`, 'é-1', 'p{L}'],
  [r`\p{Alpha}\p{Punct}\p{IsGreek}`, 'a$λ', 'é$λ'],
  [r`\Amain\z`, 'main', 'Amainz'],
  [r`a\Z\n`, 'a\n', 'aZ\n'],
  [r`a$\r\n`, 'a\r\n', 'a'],
  ['.', '😀', '\x85'],
  [r`\Qa.b\E+`, 'a.bb', 'axb'],
  [r`\h\v\R\e\x{1F600}\0101`, '\t\n\r\n\x1b😀A', 'hvRe'],
  [r`\s`, '\v', '\xa0'],
  ['[a-z&&[^aeiou]][a[0-9]]', 'b7', 'a7'],
  ['[]a][^]a]', ']b', 'a]'],
  [r`[\w-.]\_\-`, '-_-', '+_-'],
  ['a(?i)b(?-i)c(?i:[d-e])', 'aBcE', 'ABcE'],
  ['(?iu)é[^a]', 'Éb', 'ÉA'],
  ['(?x) a b # comment', 'ab', 'a b'],
  ['a*+b|c*+c', 'aab', 'cc'],
  [r`(?>a|ab)(c)\1`, 'acc', 'abcc'],
  [r`(?i)(?<n>a)\k<n>`, 'aA', 'ab'],
  ['{x}', '{x}', 'x'],
])('%s matches %j and not %j', (pattern, yes, no) => {
  expect([matchesWhole(yes, pattern), matchesWhole(no, pattern)]).toEqual([true, false]);
});

test.each([r`\X`, r`\p{InGreek}`, r`(?U)\w`, '[[:alpha:]]', r`(a)?\1`, r`\y`, r`\<a\>x\N{DASH}`])(
  '%s is refused',
  (pattern) => {
    expect(() => matchesWhole('', pattern)).toThrow('not supported');
  },
);

test.each(['[a', '(a', '*a', 'a\\', '[z-a]', 'a{,2}', 'a{2,1}'])('%s is malformed', (pattern) => {
  expect(() => matchesWhole('', pattern)).toThrow('not a regular expression');
});

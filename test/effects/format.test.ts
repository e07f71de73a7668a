import { expect, test } from 'vitest';
import { formatArguments } from '../../src/effects/format.js';
import { spell } from './spell.js';

test.each([
  ['printf', '100%% done: %m', ''],
  ['printf', '%-5s %#lx %hhu %c %zu %p', 'const char *, unsigned long, int, int, size_t, void *'],
  ['printf', '%*.*f %Lg %lld', 'int, int, double, long double, long long'],
  ['printf', '%2$s %1$*3$d %2$s', 'int, const char *, int'],
  ['printf', '%I64u %Iu %ls %S %lc %hn', 'uint64_t, size_t, const wchar_t *, const wchar_t *, unsigned int, short *'],
  ['scanf', '%d %*d %hhx %f %lf', 'int *, unsigned char *, float *, double *'],
  ['scanf', '%15[^]%d]%*[ ]%ms %n', 'char *, char * *, int *'],
  ['printf', '%y', undefined],
  ['printf', 'ends in %', undefined],
  ['printf', '%2$s', undefined],
  ['printf', '%1$s %d', undefined],
  ['scanf', '%[abc', undefined],
] as const)('%s of "%s"', (style, text, expected) => {
  expect(formatArguments(text, style)?.map(spell).join(', ')).toBe(expected);
});

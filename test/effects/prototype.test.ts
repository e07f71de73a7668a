import { expect, test } from 'vitest';
import { argumentWord } from '../../src/effects/argument-word.js';
import { parsePrototype } from '../../src/effects/parse-prototype.js';
import { spell } from './spell.js';

test.each([
  ['extern long unsigned int f(void); /* counts */', 'unsigned long'],
  ['char const *f(struct stat *restrict, signed char)', 'const char *, struct stat *, signed char'],
  ['void f(int (*compare)(const void *, int (*)(void)), char *const argv[])', 'void, function *, const char * *'],
  ['BOOL WINAPI f(LPCWSTR name, enum mode mode, va_list list)', 'BOOL, const wchar_t *, int, va_list *'],
])('%s', (text, expected) => {
  const { result, parameters } = parsePrototype(text);
  expect([result, ...parameters.map(({ type }) => type)].map(spell).join(', ')).toBe(expected);
});

test.each([
  ['int f(szie_t n)', 'did you mean "size_t"'],
  ['int f(struct point at)', 'the type "struct point" is not known'],
  ['int f(int a', 'expected ")" but found the end'],
  ['int f(..., int a)', 'expected ")" but found ","'],
  ['int f(void to[size])', 'the length "size" is no integer parameter'],
  ['int f(int (*g)(int)', 'expected ")"'],
])('%s is refused', (text, message) => {
  expect(() => parsePrototype(text)).toThrow(message);
});

test.each([
  ['x86', 'sysv', 4, [0, 1, 5, 6]],
  ['arm', 'sysv', 4, [0, 2, 4, 5]],
  ['x86-64', 'sysv', 8, [0, 1, 2, 3]],
  ['x86-64', 'windows', 8, [0, 1, 3, 4]],
])('wide and floating-point parameters move later arguments on %s %s', (arch, platform, pointerSize, words) => {
  const prototype = parsePrototype('void f(int a, int64_t b, double x, char *c, ...)');
  const machine = { image: { arch, platform }, isa: { pointerSize } };
  expect([0, 1, 2, 3].map((index) => argumentWord({ prototype }, index, machine))).toEqual(words);
});

/** Conversions, arithmetic, and sorting. */
import { asNumber, bytes, type EffectTable, within } from '../effect.js';
import { computes, PARTIAL } from './common.js';

const UNARY =
  'sqrt cbrt exp exp2 expm1 log log2 log10 log1p logb sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc tgamma floor ceil round trunc rint nearbyint fabs';
const BINARY = 'pow atan2 fmod remainder hypot fmin fmax fdim copysign nextafter';

/** Each is there for `double`, and with an `f` after its name for `float`. */
function mathematics(real: string, suffix: string): EffectTable {
  const all = (names: string) => `${names.replaceAll(' ', `${suffix}|`)}${suffix}`;
  return {
    [`${real} ${all(UNARY)}(${real} x)`]: {},
    [`${real} ${all(BINARY)}(${real} x, ${real} y)`]: {},
    [`${real} ${all('fma')}(${real} x, ${real} y, ${real} z)`]: {},
    [`${real} ${all('ldexp scalbn')}(${real} x, int exponent)`]: {},
    [`${real} ${all('frexp')}(${real} x, int *exponent)`]: {},
    [`${real} ${all('modf')}(${real} x, ${real} *whole)`]: {},
    [`void ${all('sincos')}(${real} x, ${real} *sine, ${real} *cosine)`]: {},
    [`long ${all('lround lrint')}(${real} x)`]: {},
    [`long long ${all('llround llrint')}(${real} x)`]: {},
  };
}

const parses = computes(0);

export const NUMBERS: EffectTable = {
  ...mathematics('double', ''),
  ...mathematics('float', 'f'),
  'int atoi(const char *text)': parses,
  'long atol(const char *text)': parses,
  'long long atoll|_atoi64(const char *text)': parses,
  'double atof(const char *text)': parses,
  'long strtol(const char *text, char **_Nullable end, int base)': parses,
  'unsigned long strtoul(const char *text, char **_Nullable end, int base)': parses,
  'long long strtoll|_strtoi64(const char *text, char **_Nullable end, int base)': parses,
  'unsigned long long strtoull|_strtoui64(const char *text, char **_Nullable end, int base)': parses,
  'intmax_t strtoimax(const char *text, char **_Nullable end, int base)': parses,
  'uintmax_t strtoumax(const char *text, char **_Nullable end, int base)': parses,
  'double strtod(const char *text, char **_Nullable end)': parses,
  'float strtof(const char *text, char **_Nullable end)': parses,
  'long double strtold(const char *text, char **_Nullable end)': parses,
  'long wcstol(const wchar_t *text, wchar_t **_Nullable end, int base)': parses,
  'unsigned long wcstoul(const wchar_t *text, wchar_t **_Nullable end, int base)': parses,
  'long long wcstoll(const wchar_t *text, wchar_t **_Nullable end, int base)': parses,
  'unsigned long long wcstoull(const wchar_t *text, wchar_t **_Nullable end, int base)': parses,
  'double wcstod(const wchar_t *text, wchar_t **_Nullable end)': parses,
  'int abs|ffs(int x)': computes(0),
  'long labs(long x)': computes(0),
  'long long llabs(long long x)': computes(0),

  'int rand(void)': {},
  'long random|lrand48(void)': {},
  'double drand48(void)': {},
  'void srand|srandom(unsigned seed)': {},
  'void srand48(long seed)': {},
  'int rand_r(unsigned *seed)': {},
  'uint32_t arc4random(void)': {},
  'uint32_t arc4random_uniform(uint32_t bound)': { transfers: [asNumber(0)] },
  'void arc4random_buf(void to[n], size_t n)': {},
  'ssize_t getrandom(void to[n], size_t n, unsigned flags)': {},
  'int getentropy(void to[n], size_t n)': {},

  'void qsort(void *array, size_t n, size_t size, int (*compare)())': {
    writes: [bytes(0, 1, 2)],
    action: { kind: 'call', function: 3, within: 0 },
  },
  'void qsort_r(void *array, size_t n, size_t size, int (*compare)(), void *context)': {
    writes: [bytes(0, 1, 2)],
    action: { kind: 'call', function: 3, within: 0 },
  },
  'void *bsearch(const void *key, const void *array, size_t n, size_t size, int (*compare)())': {
    action: { kind: 'call', function: 4, within: 1 },
    returns: within(1),
  },
  'void *tsearch(const void *key, void **root, int (*compare)())': PARTIAL,
};

export const DARWIN_SORTING: EffectTable = {
  'void qsort_r(void *array, size_t n, size_t size, void *context, int (*compare)())': {
    ...PARTIAL,
    writes: [bytes(0, 1, 2)],
  },
};

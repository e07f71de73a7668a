import { asText, type Effect, type EffectFamilies, FIRST, fixed } from '../effect.js';
import { INPUT } from './common.js';

const STRING = 'St7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE';
/** `size_t`, as each platform mangles it. */
const SIZE = '[mjy]';

const method = (rest: string) => new RegExp(`^_ZN${STRING}(${rest.replaceAll('#', SIZE)})$`);

const takesText = (from: number, to = 0): Effect => ({
  writes: [fixed(to, 16)],
  transfers: [{ ...asText(from, to), through: true }],
});
const changes = (from: number): Effect => ({ ...takesText(from), returns: FIRST });
const LENDS_TEXT: Effect = { reads: [fixed(0, 16)], writes: [], transfers: [asText(0)] };

/** GNU's `std::string`, which starts with the pointer to its text and so is declared as a `char **`. */
export const CPP_STRINGS: EffectFamilies = [
  [method('C[12]EPKcRKS3_'), takesText(1), 'void f(char **self, const char *text, void *allocator)'],
  [method('C[12]EPKc#RKS3_'), takesText(1), 'void f(char **self, const char text[n], size_t n, void *allocator)'],
  [method('(C[12]|9_M_assign)E(RK|O)S4_'), takesText(1), 'void f(char **self, char *const *other)'],
  [method('(aS|pL|6append|6assign)E(RK|O)S4_'), changes(1), 'char **f(char **self, char *const *other)'],
  [method('(aS|pL|6append|6assign)EPKc'), changes(1), 'char **f(char **self, const char *text)'],
  [method('(9_M_append|6append|6assign)EPKc#'), changes(1), 'char **f(char **self, const char text[n], size_t n)'],
  [method('pLEc'), changes(1), 'char **f(char **self, char character)'],
  [method('9push_backEc'), takesText(1), 'void f(char **self, char character)'],
  [method('6insertE#PKc'), changes(2), 'char **f(char **self, size_t at, const char *text)'],
  [method('6insertE#PKc#'), changes(2), 'char **f(char **self, size_t at, const char text[n], size_t n)'],
  [method('6insertE#RKS4_'), changes(2), 'char **f(char **self, size_t at, char *const *other)'],
  [
    method('(10_M_replace|7replace)E##PKc#'),
    changes(3),
    'char **f(char **self, size_t at, size_t removed, const char text[n], size_t n)',
  ],
  [
    method('9_M_mutateE##PKc#'),
    takesText(3),
    'void f(char **self, size_t at, size_t removed, const char text[_Nullable n], size_t n)',
  ],
  [
    method('13_S_copy_charsEPc(PKcS7_|S5_S5_)'),
    { transfers: [{ ...asText(1, 0), appends: true }] },
    'void f(char *to, const char *first, void *last)',
  ],
  [new RegExp(`^_ZNK?${STRING}(5c_str|4data|7_M_data)Ev$`), LENDS_TEXT, 'char *f(char *const *self)'],
  [new RegExp(`^_ZNK?${STRING}(ix|2at)E${SIZE}$`), LENDS_TEXT, 'char *f(char *const *self, size_t at)'],
  [
    /^_ZSt7getlineIcSt11char_traitsIcESaIcEE\w+NSt7__cxx1112basic_stringI\w+EES4_$/,
    { ...INPUT, ...takesText(0, 1), returns: FIRST },
    'void *f(void *stream, char **line, char end)',
  ],
  [
    /^_ZSt(7getline|rs)IcSt11char_traitsIcESaIcEE\w+NSt7__cxx1112basic_stringI\w+EE$/,
    { ...INPUT, ...takesText(0, 1), returns: FIRST },
    'void *f(void *stream, char **line)',
  ],
];

import { asBytes, asNumber, asText, bytes, type Effect, type EffectTable, FIRST, heap, within } from '../effect.js';

const copies: Effect = { copies: true, transfers: [asBytes(1, 0)], returns: FIRST };
const copiesText: Effect = { transfers: [asText(1, 0)], returns: FIRST };
const appends: Effect = { transfers: [{ ...asText(1, 0), appends: true }], returns: FIRST };
const measures: Effect = { transfers: [asNumber(0)] };

export const STRINGS: EffectTable = {
  'void *memcpy|memmove(void to[n], const void from[n], size_t n)': copies,
  'void *__memcpy_chk|__memmove_chk(void to[n], const void from[n], size_t n, size_t room)': copies,
  'void *memset(void to[n], int byte, size_t n)': { returns: FIRST },
  'int memcmp|bcmp(const void a[n], const void b[n], size_t n)': {},
  'char *strcpy(char *to, const char *from)': copiesText,
  'char *__strcpy_chk(char *to, const char *from, size_t room)': copiesText,
  'char *strncpy(char *to, const char from[n], size_t n)': { ...copiesText, writes: [bytes(0, 2)] },
  'char *strcat(char *to, const char *from)': appends,
  'char *strncat(char *to, const char from[n], size_t n)': appends,
  'char *strdup(const char *text)': { returns: heap(), transfers: [asText(0)] },
  'size_t strlen(const char *text)': measures,
  'int atoi(const char *text)': measures,
  'long strtol(const char *text, char **_Nullable end, int base)': measures,
  'int strcmp|strcasecmp(const char *a, const char *b)': {},
  'int strncmp|strncasecmp(const char a[n], const char b[n], size_t n)': {},
  'char *strchr|strrchr(const char *text, int character)': { returns: within(0) },
  'char *strstr(const char *text, const char *wanted)': { returns: within(0) },
};

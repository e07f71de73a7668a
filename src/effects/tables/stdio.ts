import { asBytes, asText, type Effect, type EffectTable, heap, OPAQUE, within } from '../effect.js';

const prints = (argument: number): Effect => ({ format: { argument, style: 'printf' } });
const formats = (argument: number): Effect => ({
  ...prints(argument),
  transfers: [asText(argument, 0), asText('formatted', 0)],
});

export const STDIO: EffectTable = {
  'int printf(const char *format, ...)': prints(0),
  'int fprintf(FILE *stream, const char *format, ...)': prints(1),
  'int __printf_chk(int flag, const char *format, ...)': prints(1),
  'int __fprintf_chk(FILE *stream, int flag, const char *format, ...)': prints(2),
  'int sprintf(char *to, const char *format, ...)': formats(1),
  'int vsprintf(char *to, const char *format, va_list list)': formats(1),
  'int snprintf(char to[_Nullable n], size_t n, const char *format, ...)': formats(2),
  'int vsnprintf(char to[_Nullable n], size_t n, const char *format, va_list list)': formats(2),
  'int __sprintf_chk(char *to, int flag, size_t room, const char *format, ...)': formats(3),
  'int __snprintf_chk(char to[_Nullable n], size_t n, int flag, size_t room, const char *format, ...)': formats(4),
  'int sscanf|__isoc99_sscanf(const char *text, const char *format, ...)': {
    format: { argument: 1, style: 'scanf' },
    transfers: [asText(0, 'formatted')],
  },
  'int puts(const char *text)': {},
  'FILE *fopen(const char *path, const char *mode)': { returns: OPAQUE },
  'FILE *popen(const char *command, const char *mode)': { returns: OPAQUE },
  'int fclose(FILE *stream)': {},
  'char *fgets(char to[n], int n, FILE *stream)': { input: true, returns: within(0) },
  'size_t fread(void to[size * n], size_t size, size_t n, FILE *stream)': { input: true },
  'size_t fwrite(const void from[size * n], size_t size, size_t n, FILE *stream)': {},
  'ssize_t read(int fd, void to[n], size_t n)': { input: true },
  'ssize_t recv(int fd, void to[n], size_t n, int flags)': { input: true },
  'ssize_t write(int fd, const void from[n], size_t n)': {},
  'int close(int fd)': {},
  'char *getenv(const char *name)': { input: true, returns: OPAQUE },
  'int system(const char *_Nullable command)': {},
  'void exit(int status)': {},
  'void *malloc(size_t size)': { returns: heap(0) },
  'void *calloc(size_t n, size_t size)': { returns: { ...heap(0, 1), zeroed: true } },
  'void *realloc(void *block, size_t size)': { returns: heap(1), frees: 0, transfers: [asBytes(0)] },
  'void free(void *block)': { frees: 0 },
};

/** Streams, and formatted text. */
import { asText, type Effect, type EffectTable, heap } from '../effect.js';
import { formats, INPUT, LENDS, orNull, PARTIAL, prints, scans } from './common.js';

const allocatesText = (format: number): Effect => ({
  ...formats(format, 0, { through: true }),
  writes: [],
  returns: { ...heap(), through: 0, failure: -1 },
});
const readsLine: Effect = { ...INPUT, returns: orNull(0) };
const growsLine = (stream: number): Effect => ({
  ...PARTIAL,
  ...INPUT,
  transfers: [{ ...asText(stream, 0), through: true }],
});

/** Each function has a twin with a `v` in its name, which takes the arguments as a list. */
const FORMATTED: EffectTable = {
  'int printf(const char *format, ...)': prints(0),
  'int fprintf(FILE *stream, const char *format, ...)': prints(1),
  'int dprintf(int fd, const char *format, ...)': prints(1),
  'int sprintf(char *to, const char *format, ...)': formats(1),
  'int snprintf|_snprintf(char to[_Nullable n], size_t n, const char *format, ...)': formats(2),
  'int asprintf(char **to, const char *format, ...)': allocatesText(1),
  'int wprintf(const wchar_t *format, ...)': prints(0),
  'int fwprintf(FILE *stream, const wchar_t *format, ...)': prints(1),
  'int swprintf|_snwprintf(wchar_t to[_Nullable n], size_t n, const wchar_t *format, ...)': formats(2),
  'void syslog(int priority, const char *format, ...)': prints(1),
  'void warn|warnx(const char *_Nullable format, ...)': prints(0),
  'void err|errx(int status, const char *_Nullable format, ...)': prints(1),

  'int __printf_chk(int flag, const char *format, ...)': prints(1),
  'int __fprintf_chk(FILE *stream, int flag, const char *format, ...)': prints(2),
  'int __dprintf_chk(int fd, int flag, const char *format, ...)': prints(2),
  'int __sprintf_chk(char *to, int flag, size_t room, const char *format, ...)': formats(3),
  'int __snprintf_chk(char to[_Nullable n], size_t n, int flag, size_t room, const char *format, ...)': formats(4),
  'int __asprintf_chk(char **to, int flag, const char *format, ...)': allocatesText(2),
  'int __wprintf_chk(int flag, const wchar_t *format, ...)': prints(1),
  'int __fwprintf_chk(FILE *stream, int flag, const wchar_t *format, ...)': prints(2),
  'int __swprintf_chk(wchar_t to[n], size_t n, int flag, size_t room, const wchar_t *format, ...)': formats(4),
  'void __syslog_chk(int priority, int flag, const char *format, ...)': prints(2),

  'int sprintf_s(char to[n], size_t n, const char *format, ...)': formats(2),
  'int swprintf_s(wchar_t to[n], size_t n, const wchar_t *format, ...)': formats(2),
  'int _snprintf_s(char to[_Nullable n], size_t n, size_t most, const char *format, ...)': formats(3),
  'int _snwprintf_s(wchar_t to[_Nullable n], size_t n, size_t most, const wchar_t *format, ...)': formats(3),
  'int _scprintf(const char *format, ...)': prints(0),

  'int scanf(const char *format, ...)': scans(0),
  'int fscanf(FILE *stream, const char *format, ...)': scans(1),
  'int sscanf(const char *text, const char *format, ...)': scans(1, 0),
  'int wscanf(const wchar_t *format, ...)': scans(0),
  'int fwscanf(FILE *stream, const wchar_t *format, ...)': scans(1),
  'int swscanf(const wchar_t *text, const wchar_t *format, ...)': scans(1, 0),
};

const withList = (declaration: string) =>
  declaration.replace(/(^\w+ |\|)(_*)/g, '$1$2v').replace('...', 'va_list list');

export const STDIO: EffectTable = {
  ...FORMATTED,
  ...Object.fromEntries(Object.entries(FORMATTED).map(([declaration, effect]) => [withList(declaration), effect])),
  'void error(int status, int number, const char *format, ...)': prints(2),
  'void error_at_line(int status, int number, const char *_Nullable file, unsigned line, const char *format, ...)':
    prints(4),
  'void perror(const char *_Nullable prefix)': {},
  'void openlog(const char *_Nullable name, int options, int facility)': {},
  'void closelog(void)': {},

  'FILE *fopen(const char *path, const char *mode)': LENDS,
  'FILE *freopen(const char *_Nullable path, const char *mode, FILE *stream)': LENDS,
  'FILE *fdopen|_fdopen(int fd, const char *mode)': LENDS,
  'FILE *popen|_popen(const char *command, const char *mode)': LENDS,
  'FILE *tmpfile(void)': LENDS,
  // The stream goes on using the memory that it is given.
  'FILE *fmemopen(void buffer[_Nullable n], size_t n, const char *mode)': PARTIAL,
  'FILE *open_memstream(char **text, size_t *size)': PARTIAL,
  'int setvbuf(FILE *stream, char *_Nullable buffer, int mode, size_t size)': { writes: [] },
  'void setbuf(FILE *stream, char *_Nullable buffer)': { writes: [] },
  'int fclose|pclose|_pclose|fileno|_fileno|ferror|feof(FILE *stream)': {},
  'int fflush(FILE *_Nullable stream)': {},
  'void rewind|clearerr|setlinebuf|flockfile|funlockfile(FILE *stream)': {},
  'size_t __fpending(FILE *stream)': {},
  'int fseek(FILE *stream, long offset, int whence)': {},
  'int fseeko(FILE *stream, off_t offset, int whence)': {},
  'long ftell(FILE *stream)': {},
  'off_t ftello(FILE *stream)': {},
  'int fgetpos(FILE *stream, fpos_t *position)': {},
  'int fsetpos(FILE *stream, const fpos_t *position)': {},

  'int puts(const char *text)': {},
  'int fputs(const char *text, FILE *stream)': {},
  'int fputws(const wchar_t *text, FILE *stream)': {},
  'int putchar(int character)': {},
  'int putc|fputc|ungetc(int character, FILE *stream)': {},
  'wint_t putwc|fputwc(wchar_t character, FILE *stream)': {},
  'size_t fwrite(const void from[size * n], size_t size, size_t n, FILE *stream)': {},
  // Inlined `getc` and `putc` use the stream's fields, which these change.
  'int __overflow(FILE *stream, int character)': PARTIAL,
  'int __uflow(FILE *stream)': { ...PARTIAL, ...INPUT },

  'int getchar(void)': INPUT,
  'int getc|fgetc(FILE *stream)': INPUT,
  'wint_t getwc|fgetwc(FILE *stream)': INPUT,
  'char *gets(char *to)': readsLine,
  'char *fgets(char to[n], int n, FILE *stream)': readsLine,
  'char *__fgets_chk|__fgets_unlocked_chk(char to[n], size_t room, int n, FILE *stream)': readsLine,
  'wchar_t *fgetws(wchar_t to[n], int n, FILE *stream)': readsLine,
  'wchar_t *__fgetws_chk|__fgetws_unlocked_chk(wchar_t to[n], size_t room, int n, FILE *stream)': readsLine,
  'size_t fread(void to[size * n], size_t size, size_t n, FILE *stream)': INPUT,
  'size_t __fread_chk|__fread_unlocked_chk(void to[size * n], size_t room, size_t size, size_t n, FILE *stream)': INPUT,
  'ssize_t getline(char **line, size_t *room, FILE *stream)': growsLine(2),
  'ssize_t getdelim(char **line, size_t *room, int delimiter, FILE *stream)': growsLine(3),
  'char *readline(const char *_Nullable prompt)': { ...PARTIAL, ...INPUT },
  'char *getpass(const char *prompt)': { ...LENDS, ...INPUT },
};

/** What Microsoft's C runtime adds to the C library, or declares in another way. */
import { asBytes, asNumber, asText, bytes, type EffectTable, FIRST, heap } from '../effect.js';
import { appends, computes, converts, formats, INPUT, LENDS, orNull, PARTIAL, prints, scans } from './common.js';

export const WINDOWS_RUNTIME: EffectTable = {
  'FILE *__acrt_iob_func(unsigned index)': LENDS,
  'FILE *__iob_func(void)': LENDS,
  'int __stdio_common_vfprintf|__stdio_common_vfprintf_s(uint64_t options, FILE *stream, const char *format, void *locale, va_list list)':
    prints(2),
  'int __stdio_common_vfwprintf|__stdio_common_vfwprintf_s(uint64_t options, FILE *stream, const wchar_t *format, void *locale, va_list list)':
    prints(2),
  'int __stdio_common_vsprintf|__stdio_common_vsprintf_s(uint64_t options, char to[_Nullable n], size_t n, const char *format, void *locale, va_list list)':
    formats(3, 1),
  'int __stdio_common_vswprintf|__stdio_common_vswprintf_s(uint64_t options, wchar_t to[_Nullable n], size_t n, const wchar_t *format, void *locale, va_list list)':
    formats(3, 1),
  'int __stdio_common_vsnprintf_s(uint64_t options, char to[_Nullable n], size_t n, size_t most, const char *format, void *locale, va_list list)':
    formats(4, 1),
  'int __stdio_common_vsnwprintf_s(uint64_t options, wchar_t to[_Nullable n], size_t n, size_t most, const wchar_t *format, void *locale, va_list list)':
    formats(4, 1),
  'int __stdio_common_vfscanf(uint64_t options, FILE *stream, const char *format, void *locale, va_list list)':
    scans(2),
  'int __stdio_common_vsscanf(uint64_t options, const char text[n], size_t n, const char *format, void *locale, va_list list)':
    scans(3, 1),
  'int __stdio_common_vswscanf(uint64_t options, const wchar_t text[n], size_t n, const wchar_t *format, void *locale, va_list list)':
    scans(3, 1),
  // What msvcrt.dll exports under these names takes no size.
  'int swprintf|_swprintf(wchar_t *to, const wchar_t *format, ...)': formats(1),
  'int vswprintf|_vswprintf(wchar_t *to, const wchar_t *format, va_list list)': formats(1),

  'errno_t memcpy_s|memmove_s(void *to, size_t room, const void from[n], size_t n)': {
    writes: [bytes(0, 3)],
    copies: true,
    transfers: [asBytes(2, 0)],
  },
  'errno_t strcpy_s(char to[room], size_t room, const char *from)': converts(2, 0),
  'errno_t wcscpy_s(wchar_t to[room], size_t room, const wchar_t *from)': converts(2, 0),
  'errno_t strncpy_s(char to[room], size_t room, const char from[n], size_t n)': converts(2, 0),
  'errno_t wcsncpy_s(wchar_t to[room], size_t room, const wchar_t from[n], size_t n)': converts(2, 0),
  'errno_t strcat_s(char to[room], size_t room, const char *from)': appends(2, 0),
  'errno_t wcscat_s(wchar_t to[room], size_t room, const wchar_t *from)': appends(2, 0),
  'errno_t strncat_s(char to[room], size_t room, const char from[n], size_t n)': appends(2, 0),
  'errno_t wcsncat_s(wchar_t to[room], size_t room, const wchar_t from[n], size_t n)': appends(2, 0),
  'char *_strlwr|_strupr|_strrev(char *text)': { returns: FIRST, ...appends(0, 0) },
  'wchar_t *_wcslwr|_wcsupr(wchar_t *text)': { returns: FIRST, ...appends(0, 0) },
  'int _wtoi(const wchar_t *text)': computes(0),
  'char *_itoa(int value, char *to, int base)': {
    transfers: [asNumber(0, 1)],
    returns: { kind: 'argument', argument: 1 },
  },
  'char *gets_s(char to[n], size_t n)': { ...INPUT, returns: orNull(0) },

  'void *_aligned_malloc(size_t size, size_t alignment)': { returns: heap(0) },
  'void _aligned_free(void *block)': { frees: 0 },
  'size_t _msize(void *block)': {},

  'int _read|read(int fd, void to[n], unsigned n)': INPUT,
  'int _write|write(int fd, const void from[n], unsigned n)': {},
  'int mkdir(const char *path)': {},
  'int _wopen(const wchar_t *path, int flags, ...)': {},
  'long _lseek(int fd, long offset, int whence)': {},
  'int64_t _lseeki64(int fd, int64_t offset, int whence)': {},
  'int _fseeki64(FILE *stream, int64_t offset, int whence)': {},
  'int64_t _ftelli64(FILE *stream)': {},
  'int _setmode(int fd, int mode)': {},
  'intptr_t _get_osfhandle(int fd)': {},
  'int _stat64(const char *path, struct _stat64 *status)': {},
  'int _wstat64(const wchar_t *path, struct _stat64 *status)': {},
  'int _fstat64(int fd, struct _stat64 *status)': {},
  'FILE *_wfopen(const wchar_t *path, const wchar_t *mode)': LENDS,
  'FILE *_wpopen(const wchar_t *command, const wchar_t *mode)': LENDS,
  'errno_t fopen_s(FILE **stream, const char *path, const char *mode)': {},
  'errno_t _wfopen_s(FILE **stream, const wchar_t *path, const wchar_t *mode)': {},
  'int _wremove|_wunlink|_wmkdir|_wchdir|_wrmdir(const wchar_t *path)': {},
  'char *_getcwd|getcwd(char to[_Nullable n], int n)': { returns: orNull(0) },
  'char *_fullpath(char to[_Nullable n], const char *path, size_t n)': { transfers: [asText(1, 0), asText(1)] },
  'int _getch(void)': INPUT,

  'wchar_t *_wgetenv(const wchar_t *variable)': { ...LENDS, ...INPUT },
  'errno_t getenv_s(size_t *needed, char to[_Nullable n], size_t n, const char *variable)': INPUT,
  'int _putenv(const char *variable)': PARTIAL,
  'int _wsystem(const wchar_t *_Nullable command)': {},
  'intptr_t _execl|_execlp(const char *program, const char *argument, ...)': {},
  'intptr_t _execv|_execvp(const char *program, const char *const arguments[])': {},
  'intptr_t _spawnl|_spawnlp(int mode, const char *program, const char *argument, ...)': {},
  'intptr_t _spawnv|_spawnvp(int mode, const char *program, const char *const arguments[])': {},
  'int _getpid(void)': {},
  '__time64_t _time64(__time64_t *_Nullable now)': {},
  'struct tm *_localtime64|_gmtime64(const __time64_t *time)': LENDS,
  // Its `time_t` is as wide as a pointer, which `long` is not.
  'intptr_t time(intptr_t *_Nullable now)': {},
  'intptr_t mktime(struct tm *parts)': {},
  'double difftime(intptr_t end, intptr_t start)': {},
  'void _assert(const char *condition, const char *file, unsigned line)': {},
  'void _wassert(const wchar_t *condition, const wchar_t *file, unsigned line)': {},
  'void _initterm(void *first, void *last)': PARTIAL,
  'void _amsg_exit|_lock|_unlock|__set_app_type(int number)': {},
  'void _lock_file|_unlock_file(FILE *stream)': {},
  'void WINAPI _CxxThrowException(void *exception, void *type)': PARTIAL,
};

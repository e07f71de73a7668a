/** The other names that C libraries give to a function of the tables. */
interface Variant {
  /** Its groups, joined, are the plain name. */
  readonly pattern: RegExp;
  /** Its declaration from the plain function's, or undefined if it is no variant of that one after all. */
  readonly declare?: (plain: string) => string | undefined;
  /** It follows the standard where the system's own function of the plain name does not. */
  readonly standard?: true;
}

/** The functions that have a twin for large files, with `64` after the name. */
const LARGE_FILES =
  'open(?:at)? creat fcntl lseek pread pwrite mmap sendfile f?truncate posix_fadvise [fl]?x?stat fstatat statv?fs readdir scandir glob(?:free)? mko?stemp f(?:re)?open tmpfile fseeko ftello f[gs]etpos [gs]etrlimit';

const wideOffsets = (plain: string) => plain.replace(/\boff_t\b/g, 'off64_t');

/** In the order in which they may be stacked, from the outside in. */
export const VARIANTS: readonly Variant[] = [
  // Darwin's `stat$INODE64`, and the forwarders of Microsoft's runtime.
  { pattern: /^(\w+)\$[A-Z][\w$]*$/ },
  { pattern: /^_o_(\w+)$/ },
  { pattern: /^__mingw_(\w+)$/, standard: true },
  // What an IFUNC resolver chooses from.
  {
    pattern:
      /^(__(?:w?mem|rawmem|st[rp]|wcs)[a-z]+(?:_chk)?)_(?:s?sse|avx|evex|erms|ia32|generic|asimd|simd|neon|vfp|arm|sve|mops|mte|nosimd|a64fx|thunderx|zva)\w*$/,
  },
  // Most fortified functions take the size of the target last. The tables list those that do not.
  {
    pattern: /^__(\w+)_chk$/,
    declare: (plain) => (/\.\.\.|va_list|\(void\)/.test(plain) ? undefined : plain.replace(/\)$/, ', size_t room)')),
  },
  { pattern: /^__isoc(?:99|23)_(\w+)$/ },
  // With a 64-bit `time_t` on a 32-bit machine.
  {
    pattern: /^__(?!l?xstat|fxstat|lseek|pread|pwrite|mmap|open|libc_)(\w+?)(?:64_time64|_time64|64)(_r)?$/,
    declare: (plain) => wideOffsets(plain).replace(/\btime_t\b/g, '__time64_t'),
  },
  { pattern: new RegExp(`^(_*(?:libc_|IO_)?(?:${LARGE_FILES.replaceAll(' ', '|')}))64$`), declare: wideOffsets },
  { pattern: /^(\w+)_unlocked$/ },
  // The C library's names for its own use.
  { pattern: /^(?:__libc_|__new_|__GI_|_IO_(?:new_)?(?!getline|vfscanf)|___?|_(?=pthread_))(\w+)$/ },
];

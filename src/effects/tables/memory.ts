/** The allocators of C and C++. */
import { asBytes, type Effect, type EffectTable, heap } from '../effect.js';

const ENOMEM = 12;

const allocates: Effect = { returns: heap(0) };
const allocatesOrThrows: Effect = { returns: { ...heap(0), mayFail: false } };
const frees: Effect = { frees: 0 };

export const MEMORY: EffectTable = {
  'void *malloc|valloc|pvalloc(size_t size)': allocates,
  'void *calloc(size_t n, size_t size)': { returns: { ...heap(0, 1), zeroed: true } },
  'void *aligned_alloc|memalign(size_t alignment, size_t size)': { returns: heap(1) },
  'int posix_memalign(void **block, size_t alignment, size_t size)': {
    writes: [],
    returns: { ...heap(2), through: 0, failure: ENOMEM },
  },
  'void *realloc(void *block, size_t size)': { returns: heap(1), frees: 0, transfers: [asBytes(0)] },
  'void *reallocarray(void *block, size_t n, size_t size)': { returns: heap(1, 2), frees: 0, transfers: [asBytes(0)] },
  'void free(void *block)': frees,
  'size_t malloc_usable_size(void *block)': {},
  'void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)': {
    returns: { ...heap(1), zeroed: true, mayFail: false },
  },
  'void *mremap(void *address, size_t size, size_t new_size, int flags, ...)': {
    partial: true,
    transfers: [asBytes(0)],
  },
  'int munmap(void *address, size_t size)': frees,
  'int mprotect|madvise|msync(void *address, size_t size, int flags)': {},
  'int mlock|munlock(const void *address, size_t size)': {},
  'int getpagesize(void)': {},

  'void *_Znwm|_Znam|_Znwj|_Znaj|_Znwy|_Znay|__cxa_allocate_exception(size_t size)': allocatesOrThrows,
  'void *_ZnwmSt11align_val_t|_ZnamSt11align_val_t|_ZnwjSt11align_val_t|_ZnajSt11align_val_t(size_t size, size_t alignment)':
    allocatesOrThrows,
  'void *_ZnwmRKSt9nothrow_t|_ZnamRKSt9nothrow_t|_ZnwjRKSt9nothrow_t|_ZnajRKSt9nothrow_t(size_t size, const void *tag)':
    allocates,
  'void *_ZnwyRKSt9nothrow_t|_ZnayRKSt9nothrow_t(size_t size, const void *tag)': allocates,
  'void _ZdlPv|_ZdaPv(void *block)': frees,
  'void _ZdlPvm|_ZdaPvm|_ZdlPvj|_ZdaPvj|_ZdlPvy|_ZdaPvy(void *block, size_t size)': frees,
  'void _ZdlPvSt11align_val_t|_ZdaPvSt11align_val_t(void *block, size_t alignment)': frees,
  'void _ZdlPvmSt11align_val_t|_ZdaPvmSt11align_val_t(void *block, size_t size, size_t alignment)': frees,
  'void _ZdlPvRKSt9nothrow_t|_ZdaPvRKSt9nothrow_t(void *block, const void *tag)': frees,
  // Microsoft's spellings of `new`, `new[]`, `delete` and `delete[]`.
  'void *??2@YAPAXI@Z|??2@YAPEAX_K@Z|??_U@YAPAXI@Z|??_U@YAPEAX_K@Z(size_t size)': allocatesOrThrows,
  'void ??3@YAXPAX@Z|??3@YAXPEAX@Z|??_V@YAXPAX@Z|??_V@YAXPEAX@Z(void *block)': frees,
  'void ??3@YAXPAXI@Z|??3@YAXPEAX_K@Z|??_V@YAXPAXI@Z|??_V@YAXPEAX_K@Z(void *block, size_t size)': frees,
};

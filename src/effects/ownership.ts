/** Tells the functions of a C library that are linked into a binary from the program's own of the same names. */
import type { Rva } from '../base/address.js';
import type { System } from './built-in.js';

/** What is needed of an `Image`. */
export interface Binary {
  readonly platform: System;
  readonly libraries: readonly string[];
  readonly linkage?: { readonly soname?: string };
  readonly symbols: readonly { readonly name: string; readonly address: Rva; readonly exported: boolean }[];
}

const RUNTIME =
  /(^|\/)(lib(c|m|pthread|rt|dl|crypt|resolv|uClibc|System|system_\w+)[-.](so|dylib|musl|B\.|\d)|ld-musl)/;

/** No program gives these names to functions of its own. */
const RESERVED = /^(_[_A-Z]|\?\?|pthread_)/;

const ALLOCATORS = /^((m|c|re|v|pv|aligned_)alloc|reallocarray|(posix_)?memalign|free)$/;

/** Whoever writes one of these, for a system without a C library, keeps to the standard. */
const STANDARD =
  /^((w?mem|st[rp]|wcs)[a-z]+|bzero|bcopy|bcmp|v?(f|s|sn|as)?(print|scan)f|ato[ilf]|qsort|bsearch|abort|(sem|mtx|cnd|thrd|tss)_\w+|call_once|sigaction|(u|nano|clock_nano)sleep|sched_yield)$/;

/** Says whether the function that the binary defines at an address, under a name of the tables, is the library's. */
export function libraryCodeIn(binary: Binary): (name: string, address: Rva) => boolean {
  if (RUNTIME.test(binary.linkage?.soname ?? '')) return () => true;
  const defined = (wanted: string) => binary.symbols.find(({ name }) => name === wanted);
  // Windows programs have parts of the runtime linked in, even where they import the rest.
  const importsRuntime = binary.platform !== 'windows' && binary.libraries.some((name) => RUNTIME.test(name));
  // A linker puts the C library after the program's objects, and the start-up code pulls this in first.
  const runtimeStart = defined('__libc_start_main')?.address ?? Number.POSITIVE_INFINITY;
  const hasLibevent = defined('event_base_new') !== undefined;
  return (name, address) => {
    if (RESERVED.test(name)) return true;
    if (name.startsWith('event_')) return hasLibevent;
    // An allocator that is exported takes the place of the library's, for the library too.
    if (importsRuntime) return ALLOCATORS.test(name) && defined(name)?.exported === true;
    return address >= runtimeStart || ALLOCATORS.test(name) || STANDARD.test(name);
  };
}

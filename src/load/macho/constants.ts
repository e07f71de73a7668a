/** Names and values from <mach-o/loader.h>. */

export const MH = { OBJECT: 1, EXECUTE: 2, CORE: 4, PRELOAD: 5, DYLIB_STUB: 9, DSYM: 10, FILESET: 12 };
export const MH_FLAG = { TWOLEVEL: 0x80, PIE: 0x200000 };

export const LC = {
  SEGMENT: 0x1,
  SYMTAB: 0x2,
  UNIXTHREAD: 0x5,
  DYSYMTAB: 0xb,
  LOAD_DYLIB: 0xc,
  ID_DYLIB: 0xd,
  ROUTINES: 0x11,
  LOAD_WEAK_DYLIB: 0x18,
  SEGMENT_64: 0x19,
  ROUTINES_64: 0x1a,
  RPATH: 0x1c,
  REEXPORT_DYLIB: 0x1f,
  LAZY_LOAD_DYLIB: 0x20,
  ENCRYPTION_INFO: 0x21,
  DYLD_INFO: 0x22,
  LOAD_UPWARD_DYLIB: 0x23,
  FUNCTION_STARTS: 0x26,
  MAIN: 0x28,
  DATA_IN_CODE: 0x29,
  ENCRYPTION_INFO_64: 0x2c,
  DYLD_EXPORTS_TRIE: 0x33,
  DYLD_CHAINED_FIXUPS: 0x34,
};

/** Where the offset and size of each table are in the body of `LC_DYLD_INFO`. */
export const DYLD_INFO = { rebase: 0, bind: 8, weakBind: 16, lazyBind: 24, export: 32 };
/** The same, in the body of `LC_DYSYMTAB`. */
export const DYSYMTAB = { indirectsymoff: 48, nextrel: 60 };

export const VM_PROT = { READ: 1, WRITE: 2, EXECUTE: 4 };
export const SG_READ_ONLY = 0x10;

/** Section types. */
export const S = {
  ZEROFILL: 0x1,
  NON_LAZY_SYMBOL_POINTERS: 0x6,
  LAZY_SYMBOL_POINTERS: 0x7,
  SYMBOL_STUBS: 0x8,
  MOD_INIT_FUNC_POINTERS: 0x9,
  MOD_TERM_FUNC_POINTERS: 0xa,
  GB_ZEROFILL: 0xc,
  LAZY_DYLIB_SYMBOL_POINTERS: 0x10,
  THREAD_LOCAL_REGULAR: 0x11,
  THREAD_LOCAL_ZEROFILL: 0x12,
  THREAD_LOCAL_VARIABLES: 0x13,
  THREAD_LOCAL_VARIABLE_POINTERS: 0x14,
  INIT_FUNC_OFFSETS: 0x16,
};

export const S_ATTR = { PURE_INSTRUCTIONS: 0x80000000, SOME_INSTRUCTIONS: 0x400 };

/** The types of sections whose words are filled with the addresses of symbols. */
export const SLOT_SECTION_TYPES = [
  S.NON_LAZY_SYMBOL_POINTERS,
  S.LAZY_SYMBOL_POINTERS,
  S.LAZY_DYLIB_SYMBOL_POINTERS,
  S.THREAD_LOCAL_VARIABLE_POINTERS,
];

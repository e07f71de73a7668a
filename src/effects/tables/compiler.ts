/** What compilers call on their own account: start-up, checks, exceptions, and arithmetic that the processor lacks. */
import {
  asBytes,
  asNumber,
  type Effect,
  type EffectFamilies,
  type EffectTable,
  FIRST,
  fixed,
  heap,
} from '../effect.js';
import { computes, LENDS, PARTIAL } from './common.js';

const threadLocal: Effect = { returns: { kind: 'thread-local' } };
const [unary, binary] = [computes(0), computes(0, 1)];

export const COMPILER: EffectTable = {
  'int *__errno_location|__error|__errno|_errno|__h_errno_location(void)': threadLocal,
  'void *__tls_get_addr(void *index)': threadLocal,
  // These two have conventions of their own.
  '___tls_get_addr|__aeabi_read_tp': threadLocal,
  'int __libc_start_main(int (*main)(), int count, char **arguments, void (*initialise)(), void (*finalise)(), void (*unload)(), void *stack)':
    PARTIAL,
  'void __stack_chk_fail|__stack_chk_fail_local|__chk_fail|__gmon_start__|__main(void)': {},
  'void __assert_fail(const char *condition, const char *file, unsigned line, const char *_Nullable function)': {},
  'void __assert_rtn(const char *_Nullable function, const char *file, int line, const char *condition)': {},
  'int __cxa_atexit|__cxa_thread_atexit(void (*handler)(), void *object, void *module)': {},
  'void __cxa_finalize(void *module)': {},
  'void _ITM_registerTMCloneTable(void *table, size_t n)': {},
  'void _ITM_deregisterTMCloneTable(void *table)': {},
  'void __register_frame_info(const void *frames, void *object)': {},

  'void *__cxa_begin_catch(void *exception)': LENDS,
  'void __cxa_end_catch|__cxa_rethrow|__cxa_pure_virtual|_ZSt9terminatev(void)': {},
  'void __cxa_throw(void *exception, void *type, void (*destroy)())': {},
  'void __cxa_free_exception|_Unwind_Resume(void *exception)': {},
  'void *__dynamic_cast(const void *object, const void *from, const void *to, ptrdiff_t hint)': {
    action: { kind: 'model', name: 'dynamic_cast' },
    transfers: [asBytes(0)],
  },

  'int64_t __divdi3|__moddi3(int64_t a, int64_t b)': binary,
  'int64_t __muldi3|__aeabi_lmul(int64_t a, int64_t b)': binary,
  'uint64_t __udivdi3|__umoddi3(uint64_t a, uint64_t b)': binary,
  'int64_t __divmoddi4(int64_t a, int64_t b, int64_t *remainder)': {
    transfers: [...binary.transfers!, asNumber(0, 2)],
  },
  'uint64_t __udivmoddi4(uint64_t a, uint64_t b, uint64_t *_Nullable remainder)': {
    transfers: [...binary.transfers!, asNumber(0, 2)],
  },
  'int64_t __ashldi3|__ashrdi3|__aeabi_llsl|__aeabi_lasr(int64_t a, int shift)': binary,
  'uint64_t __lshrdi3|__aeabi_llsr(uint64_t a, int shift)': binary,
  'int __divsi3|__modsi3|__mulsi3|__aeabi_idiv(int a, int b)': binary,
  'unsigned __udivsi3|__umodsi3|__aeabi_uidiv(unsigned a, unsigned b)': binary,
  // The quotient is the result's low half, and the remainder its high half.
  'uint64_t __aeabi_idivmod(int a, int b)': binary,
  'uint64_t __aeabi_uidivmod(unsigned a, unsigned b)': binary,
  'int __popcountsi2|__clzsi2|__ctzsi2|__paritysi2(unsigned a)': unary,
  'int __popcountdi2|__clzdi2|__ctzdi2|__paritydi2|__ffsdi2(uint64_t a)': unary,
  'uint32_t __bswapsi2(uint32_t a)': unary,
  'uint64_t __bswapdi2(uint64_t a)': unary,

  // ARM's helpers take floating-point values in integer registers whatever the program's convention, so as their bits.
  'uint64_t __aeabi_dadd|__aeabi_dsub|__aeabi_dmul|__aeabi_ddiv(uint64_t a, uint64_t b)': binary,
  'uint32_t __aeabi_fadd|__aeabi_fsub|__aeabi_fmul|__aeabi_fdiv(uint32_t a, uint32_t b)': binary,
  'int __aeabi_dcmpeq|__aeabi_dcmplt|__aeabi_dcmple|__aeabi_dcmpge|__aeabi_dcmpgt|__aeabi_dcmpun(uint64_t a, uint64_t b)':
    binary,
  'int __aeabi_fcmpeq|__aeabi_fcmplt|__aeabi_fcmple|__aeabi_fcmpge|__aeabi_fcmpgt|__aeabi_fcmpun(uint32_t a, uint32_t b)':
    binary,
  'uint64_t __aeabi_i2d|__aeabi_ui2d|__aeabi_f2d|__aeabi_f2lz|__aeabi_f2ulz(uint32_t a)': unary,
  'uint64_t __aeabi_l2d|__aeabi_ul2d|__aeabi_d2lz|__aeabi_d2ulz(uint64_t a)': unary,
  'uint32_t __aeabi_d2iz|__aeabi_d2uiz|__aeabi_d2f|__aeabi_l2f|__aeabi_ul2f(uint64_t a)': unary,
  'uint32_t __aeabi_i2f|__aeabi_ui2f|__aeabi_f2iz|__aeabi_f2uiz(uint32_t a)': unary,

  'void __aeabi_memcpy|__aeabi_memcpy4|__aeabi_memcpy8|__aeabi_memmove|__aeabi_memmove4|__aeabi_memmove8(void to[n], const void from[n], size_t n)':
    { copies: true, transfers: [asBytes(1, 0)] },
  'void __aeabi_memset|__aeabi_memset4|__aeabi_memset8(void to[n], size_t n, int byte)': {
    transfers: [asNumber(2, 0)],
  },
  'void __aeabi_memclr|__aeabi_memclr4|__aeabi_memclr8(void to[n], size_t n)': {},
  'int __aeabi_atexit(void *object, void (*handler)(), void *module)': {},
};

/** The C++ library, by the starts of mangled names. These only sum up its code. */
export const CPP_IMPORTS: EffectFamilies = [
  // The standard streams may be used from several threads.
  [/^_ZNSo|^_ZSt(ls|4endl|5flush|16__ostream_insert)/, { returns: FIRST }],
  [/^_ZNSt8ios_base4Init|^_ZSt\d+__throw_|^_ZNKSt5ctype|^_ZNSt6chrono/, {}],
  [/^_ZNSt7__cxx1112basic_stringI\w+?E9_M_create/, { returns: { ...heap(), mayFail: false } }],
  [/^_ZNKSt7__cxx1112basic_stringI/, { reads: [fixed(0, 16)] }],
  [
    /^_ZNSt7__cxx1112basic_stringI\w+?E(\d+(_M_append|_M_assign|_M_replace|_M_mutate|_M_erase|append|assign|push_back|clear)|aS|pL)/,
    { writes: [fixed(0, 16)], returns: FIRST },
  ],
  [/^_ZNSaI/, {}],
];

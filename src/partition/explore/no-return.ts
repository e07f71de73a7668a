const NEVER_RETURN: ReadonlySet<string> = new Set(
  [
    // C and POSIX
    'abort exit _exit _Exit quick_exit thrd_exit pthread_exit longjmp _longjmp siglongjmp err errx verr verrx',
    // C libraries
    '__assert __assert2 __assert_fail __assert_func __assert_perror_fail __assert_rtn __chk_fail __fortify_fail',
    '__libc_fatal __libc_init __libc_start_main __longjmp_chk __pthread_unwind_next __stack_chk_fail',
    '__stack_chk_fail_local __stack_smash_handler __uClibc_main _dl_fatal_printf _dl_signal_error _dl_signal_exception',
    // Exceptions
    '_Unwind_Resume __cxa_bad_cast __cxa_bad_typeid __cxa_call_terminate __cxa_call_unexpected __cxa_deleted_virtual',
    '__cxa_end_cleanup __cxa_pure_virtual __cxa_rethrow __cxa_throw __cxa_throw_bad_array_length',
    '__cxa_throw_bad_array_new_length _ZSt9terminatev _ZSt10unexpectedv objc_exception_throw objc_exception_rethrow',
    'objc_terminate _Unwind_SjLj_Resume _ZN10__cxxabiv111__terminateEPFvvE',
    // Windows
    'ExitProcess ExitThread FatalAppExitA FatalAppExitW FatalExit FreeLibraryAndExitThread RtlExitUserProcess',
    'RtlExitUserThread KeBugCheck KeBugCheckEx _CxxThrowException _amsg_exit _endthread _endthreadex terminate',
    '_invalid_parameter_noinfo_noreturn _invoke_watson __report_gsfailure __std_terminate',
    '?terminate@@YAXXZ ?unexpected@@YAXXZ ?terminate@std@@YAXXZ _o_terminate _o_abort _o_exit _o__exit',
    '_o__invalid_parameter_noinfo_noreturn __report_rangecheckfailure RtlRaiseStatus ExRaiseStatus',
    'ExRaiseAccessViolation ExRaiseDatatypeMisalignment RpcRaiseException ?__ExceptionPtrRethrow@@YAXPEBX@Z ?__ExceptionPtrRethrow@@YAXPBX@Z',
    // Linux
    'panic do_exit fortify_panic __fortify_panic __module_put_and_exit __module_put_and_kthread_exit',
    // Common libraries
    'g_assertion_message_expr xalloc_die xexit Perl_croak Perl_croak_nocontext Perl_croak_xs_usage rb_raise',
    '_Py_FatalErrorFunc Py_FatalError Py_Exit png_error OPENSSL_die',
  ].flatMap((line) => line.split(' ')),
);

const NEVER_RETURN_FAMILIES = [
  /^_ZSt\d+__throw_/,
  /^_ZNSt(3__1|6__ndk1)\d+__throw_/,
  /^_ZSt21__glibcxx_assert_fail/,
  /^_ZSt17rethrow_exception/,
  /^_ZNSt3__122__libcpp_verbose_abort/,
  /^\?_X(bad_alloc|bad_function_call|(length|overflow|runtime|regex)_error|out_of_range|invalid_argument)@std@@/,
  /^\?_Throw_(C|Cpp|future)_error@std@@/,
  /^__asan_report_(load|store)(\d+|_n)$/,
  // The handler of a cache miss aborts only if the type then turns out to be wrong.
  /^__ubsan_handle_(?!dynamic_type_cache_miss|function_type_mismatch_v1)(\w+_abort|builtin_unreachable|missing_return)$/,
];

interface FatalArgument {
  readonly index: number;
  readonly mask: number;
  /** A file that defines the function has this symbol too, unless the function is its own and only shares the name. */
  readonly companion?: string;
}

const EXCEPTION_NONCONTINUABLE = 1;

/** Functions that do not return when an argument has one of these bits. */
const FATAL_ARGUMENTS: ReadonlyMap<string, FatalArgument> = new Map([
  ['error', { index: 0, mask: -1, companion: 'error_message_count' }],
  ['error_at_line', { index: 0, mask: -1 }],
  ['RaiseException', { index: 1, mask: EXCEPTION_NONCONTINUABLE }],
]);

export function neverReturns(symbol: string): boolean {
  return NEVER_RETURN.has(symbol) || NEVER_RETURN_FAMILIES.some((family) => family.test(symbol));
}

export function fatalArgument(symbol: string): FatalArgument | undefined {
  return FATAL_ARGUMENTS.get(symbol);
}

import {
  type ByPlatform,
  type Effect,
  type EffectFamilies,
  type EffectTable,
  fixed,
  OPAQUE,
  type Result,
  SUCCEEDS,
} from '../effect.js';

const EBUSY = 16;
const ETIMEDOUT = { sysv: 110, darwin: 60, windows: 138 };
const THRD_BUSY = 1;
const THRD_TIMEDOUT = 4;
const TRUE: Result = { kind: 'constant', value: 1 };

const lock = (shared = false): Effect => ({ action: { kind: 'lock', lock: 0, shared }, returns: SUCCEEDS });
const attempt = (success: number, failure: number | ByPlatform, shared = false): Effect => ({
  action: { kind: 'lock', lock: 0, shared, attempt: [success, failure] },
});
const unlock: Effect = { action: { kind: 'unlock', lock: 0 }, returns: SUCCEEDS };
const notify: Effect = { action: { kind: 'notify', event: 0 }, returns: SUCCEEDS };
const post: Effect = { action: { kind: 'notify', event: 0, posts: true }, returns: SUCCEEDS };
const conditionWait: Effect = { action: { kind: 'wait', boundary: 'condition', event: 0 } };
const semaphoreWait: Effect = { action: { kind: 'wait', boundary: 'semaphore', event: 0 } };
const once: Effect = { action: { kind: 'once', control: 0, function: 1 } };
const createsObject: Effect = { returns: { kind: 'heap', mayFail: false } };
const registers = (callback: number): Effect => ({
  action: { kind: 'register', loop: 'libevent', function: callback, argument: callback + 1, as: 2 },
});
const dispatches: Effect = { action: { kind: 'dispatch', loop: 'libevent' } };
const succeeds: Effect = { returns: SUCCEEDS };

/** Calls that can fail only when the system runs out, or is misused, are taken to succeed. */
export const THREADS: EffectTable = {
  'int pthread_create(pthread_t *thread, const pthread_attr_t *_Nullable attributes, void *(*start)(), void *argument)':
    { action: { kind: 'create', handle: 0, entry: 2, argument: 3 }, returns: SUCCEEDS },
  'int thrd_create(thrd_t *thread, int (*start)(), void *argument)': {
    action: { kind: 'create', handle: 0, entry: 1, argument: 2 },
    returns: SUCCEEDS,
  },
  'int pthread_join(pthread_t thread, void **_Nullable result)': {
    action: { kind: 'join', handle: 0, result: 1 },
    returns: SUCCEEDS,
  },
  'int thrd_join(thrd_t thread, int *_Nullable result)': {
    action: { kind: 'join', handle: 0 },
    writes: [fixed(1, 4)],
    returns: SUCCEEDS,
  },
  'void pthread_exit(void *result)': { action: { kind: 'exit-thread' } },
  'void thrd_exit(int result)': { action: { kind: 'exit-thread' } },
  'pthread_t pthread_self(void)': {},
  'int pthread_detach(pthread_t thread)': succeeds,
  'int pthread_cancel(pthread_t thread)': {},
  'int pthread_kill(pthread_t thread, int number)': {},
  'int pthread_attr_init|pthread_attr_destroy(pthread_attr_t *attributes)': succeeds,
  'int pthread_attr_setdetachstate(pthread_attr_t *attributes, int state)': succeeds,
  'int pthread_attr_setstacksize(pthread_attr_t *attributes, size_t size)': succeeds,

  'int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *_Nullable attributes)': succeeds,
  'int pthread_mutex_destroy(pthread_mutex_t *mutex)': succeeds,
  'int pthread_mutexattr_init|pthread_mutexattr_destroy(pthread_mutexattr_t *attributes)': succeeds,
  'int pthread_mutexattr_settype(pthread_mutexattr_t *attributes, int type)': succeeds,
  'int pthread_mutex_lock(pthread_mutex_t *mutex)': lock(),
  'int pthread_mutex_trylock(pthread_mutex_t *mutex)': attempt(0, EBUSY),
  'int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *until)': attempt(0, ETIMEDOUT),
  'int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock, const struct timespec *until)': attempt(
    0,
    ETIMEDOUT,
  ),
  'int pthread_mutex_unlock(pthread_mutex_t *mutex)': unlock,
  'int pthread_spin_lock(pthread_spinlock_t *lock)': lock(),
  'int pthread_spin_trylock(pthread_spinlock_t *lock)': attempt(0, EBUSY),
  'int pthread_spin_unlock(pthread_spinlock_t *lock)': unlock,
  'int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *_Nullable attributes)': succeeds,
  'int pthread_rwlock_destroy(pthread_rwlock_t *lock)': succeeds,
  'int pthread_rwlock_wrlock(pthread_rwlock_t *lock)': lock(),
  'int pthread_rwlock_rdlock(pthread_rwlock_t *lock)': lock(true),
  'int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)': attempt(0, EBUSY),
  'int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)': attempt(0, EBUSY, true),
  'int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *until)': attempt(0, ETIMEDOUT),
  'int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *until)': attempt(0, ETIMEDOUT, true),
  'int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *until)': attempt(
    0,
    ETIMEDOUT,
  ),
  'int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, clockid_t clock, const struct timespec *until)': attempt(
    0,
    ETIMEDOUT,
    true,
  ),
  'int pthread_rwlock_unlock(pthread_rwlock_t *lock)': unlock,
  'int mtx_lock(mtx_t *mutex)': lock(),
  'int mtx_trylock(mtx_t *mutex)': attempt(0, THRD_BUSY),
  'int mtx_timedlock(mtx_t *mutex, const struct timespec *until)': attempt(0, THRD_TIMEDOUT),
  'int mtx_unlock(mtx_t *mutex)': unlock,
  'void os_unfair_lock_lock|_ZNSt3__15mutex4lockEv(void *lock)': lock(),
  'bool _ZNSt3__15mutex8try_lockEv(void *lock)': attempt(1, 0),
  'void os_unfair_lock_unlock|_ZNSt3__15mutex6unlockEv(void *lock)': unlock,

  'int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *_Nullable attributes)': succeeds,
  'int pthread_cond_destroy(pthread_cond_t *condition)': succeeds,
  'int pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)': conditionWait,
  'int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *until)':
    conditionWait,
  'int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *until)':
    conditionWait,
  'int pthread_cond_signal|pthread_cond_broadcast(pthread_cond_t *condition)': notify,
  'int cnd_wait(cnd_t *condition, mtx_t *mutex)': conditionWait,
  'int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *until)': conditionWait,
  'int cnd_signal|cnd_broadcast(cnd_t *condition)': notify,
  'void _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE(void *condition, void *lock)': conditionWait,
  'void _ZNSt3__118condition_variable4waitERNS_11unique_lockINS_5mutexEEE(void *condition, void *lock)': conditionWait,
  'void _ZNSt18condition_variable10notify_oneEv|_ZNSt18condition_variable10notify_allEv(void *condition)': notify,
  'void _ZNSt3__118condition_variable10notify_oneEv|_ZNSt3__118condition_variable10notify_allEv(void *condition)':
    notify,

  'int sem_init(sem_t *semaphore, int shared, unsigned count)': {
    action: { kind: 'model', name: 'sem_init' },
    returns: SUCCEEDS,
  },
  'int sem_destroy(sem_t *semaphore)': succeeds,
  'int sem_post(sem_t *semaphore)': post,
  'int sem_wait|sem_trywait(sem_t *semaphore)': semaphoreWait,
  'int sem_timedwait(sem_t *semaphore, const struct timespec *until)': semaphoreWait,
  'int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *until)': semaphoreWait,
  'int pthread_barrier_wait(pthread_barrier_t *barrier)': { action: { kind: 'model', name: 'barrier_wait' } },
  'int pthread_once(pthread_once_t *control, void (*initialise)())': { ...once, returns: SUCCEEDS },
  'void call_once(once_flag *control, void (*initialise)())': once,
  'void __once_proxy(void)': { action: { kind: 'model', name: 'once_proxy' } },
  'int __cxa_guard_acquire(void *guard)': { action: { kind: 'guard', acquire: true } },
  'void __cxa_guard_release|__cxa_guard_abort(void *guard)': { action: { kind: 'guard', acquire: false } },
  'sighandler_t signal|sigset|bsd_signal|sysv_signal|__sysv_signal(int number, sighandler_t handler)': {
    action: { kind: 'handle-signal', handler: 1 },
  },
  'int sigaction(int number, const struct sigaction *_Nullable action, struct sigaction *_Nullable old)': {
    action: { kind: 'handle-signal', handler: 1, indirect: true },
    writes: [fixed(2, 4)],
    returns: SUCCEEDS,
  },
  'int pthread_key_create(pthread_key_t *key, void (*destroy)())': succeeds,
  'void *pthread_getspecific|tss_get(pthread_key_t key)': { action: { kind: 'model', name: 'get_specific' } },
  'int pthread_setspecific|tss_set(pthread_key_t key, const void *value)': {
    action: { kind: 'model', name: 'set_specific' },
    returns: SUCCEEDS,
  },

  'void _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE(void *thread, void *state, void (*keep)())':
    { action: { kind: 'create-object', handle: 0, state: 1 } },
  'void _ZNSt6thread4joinEv|_ZNSt3__16thread4joinEv(void *thread)': {
    action: { kind: 'join', handle: 0, indirect: true },
  },
  'void _ZNSt6thread6detachEv(void *thread)': { action: { kind: 'model', name: 'detach' } },

  'void event_set(void *event, int fd, short events, void (*callback)(), void *argument)': registers(3),
  'void *event_new(void *base, int fd, short events, void (*callback)(), void *argument)': {
    ...registers(3),
    returns: OPAQUE,
  },
  'int event_assign(void *event, void *base, int fd, short events, void (*callback)(), void *argument)': registers(4),
  'int event_base_loop(void *base, int flags)': dispatches,
  'int event_base_dispatch(void *base)': dispatches,
  'int event_loop(int flags)': dispatches,
  'int event_dispatch(void)': dispatches,
};

export const WINDOWS_THREADS: EffectTable = {
  'HANDLE WINAPI CreateThread(void *security, SIZE_T stack, DWORD (*start)(), void *argument, DWORD flags, DWORD *_Nullable id)':
    { action: { kind: 'create', entry: 2, argument: 3 } },
  'uintptr_t _beginthreadex(void *security, unsigned stack, unsigned (*start)(), void *argument, unsigned flags, unsigned *_Nullable id)':
    { action: { kind: 'create', entry: 2, argument: 3 } },
  'uintptr_t _beginthread(void (*start)(), unsigned stack, void *argument)': {
    action: { kind: 'create', entry: 0, argument: 2 },
  },
  'void WINAPI ExitThread(DWORD result)': { action: { kind: 'exit-thread' } },
  'void _endthreadex(unsigned result)': { action: { kind: 'exit-thread' } },
  'void _endthread(void)': { action: { kind: 'exit-thread' } },
  'DWORD WINAPI WaitForSingleObject(HANDLE handle, DWORD milliseconds)': {
    action: { kind: 'wait-object', handle: 0 },
    returns: SUCCEEDS,
  },
  'DWORD WINAPI WaitForMultipleObjects(DWORD n, const HANDLE handles[n], BOOL all, DWORD milliseconds)': {
    action: { kind: 'join', handle: 1, indirect: true, all: true },
    returns: SUCCEEDS,
  },
  'void WINAPI InitializeCriticalSection|DeleteCriticalSection(CRITICAL_SECTION *section)': {},
  'BOOL WINAPI InitializeCriticalSectionAndSpinCount(CRITICAL_SECTION *section, DWORD spins)': {},
  'void WINAPI EnterCriticalSection(CRITICAL_SECTION *section)': lock(),
  'BOOL WINAPI TryEnterCriticalSection(CRITICAL_SECTION *section)': attempt(1, 0),
  'void WINAPI LeaveCriticalSection(CRITICAL_SECTION *section)': unlock,
  'void WINAPI InitializeSRWLock(SRWLOCK *lock)': {},
  'void WINAPI AcquireSRWLockExclusive(SRWLOCK *lock)': lock(),
  'void WINAPI AcquireSRWLockShared(SRWLOCK *lock)': lock(true),
  'BOOLEAN WINAPI TryAcquireSRWLockExclusive(SRWLOCK *lock)': attempt(1, 0),
  'BOOLEAN WINAPI TryAcquireSRWLockShared(SRWLOCK *lock)': attempt(1, 0, true),
  'void WINAPI ReleaseSRWLockExclusive|ReleaseSRWLockShared(SRWLOCK *lock)': unlock,
  'HANDLE WINAPI CreateMutex(void *security, BOOL owned, const TCHAR *_Nullable name)': {
    action: { kind: 'model', name: 'create_mutex' },
  },
  'BOOL WINAPI ReleaseMutex(HANDLE mutex)': { ...unlock, returns: TRUE },
  'HANDLE WINAPI CreateEvent(void *security, BOOL manual, BOOL signalled, const TCHAR *_Nullable name)': createsObject,
  'BOOL WINAPI SetEvent(HANDLE event)': { ...notify, returns: TRUE },
  'BOOL WINAPI ResetEvent(HANDLE event)': {},
  'HANDLE WINAPI CreateSemaphore(void *security, LONG count, LONG most, const TCHAR *_Nullable name)': createsObject,
  'BOOL WINAPI ReleaseSemaphore(HANDLE semaphore, LONG count, LONG *_Nullable before)': { ...post, returns: TRUE },
  'void WINAPI InitializeConditionVariable(CONDITION_VARIABLE *condition)': {},
  'void WINAPI WakeConditionVariable|WakeAllConditionVariable(CONDITION_VARIABLE *condition)': notify,
  'BOOL WINAPI SleepConditionVariableCS(CONDITION_VARIABLE *condition, CRITICAL_SECTION *section, DWORD milliseconds)':
    conditionWait,
  'BOOL WINAPI SleepConditionVariableSRW(CONDITION_VARIABLE *condition, SRWLOCK *lock, DWORD milliseconds, ULONG flags)':
    conditionWait,
  'BOOL WINAPI InitOnceExecuteOnce(INIT_ONCE *control, BOOL (*initialise)(), void *argument, void **_Nullable context)':
    { ...once, returns: TRUE },
};

export const THREAD_FAMILIES: EffectFamilies = [
  [/^pthread_\w*attr_get/, { writes: [fixed(1, 4)], returns: SUCCEEDS }],
  [/^tss_create$/, { writes: [fixed(0, 4)], returns: SUCCEEDS }],
  [/^(pthread_\w+|mtx|cnd|sem|tss)_(init|destroy|create|delete)$|^pthread_(\w*attr_\w+|detach|setname_np)$/, succeeds],
  [/^pthread_(self|equal|kill|cancel|setcancel\w+|testcancel)$|^thrd_(yield|sleep|current|detach|equal)$/, {}],
  [/^_ZNSt18condition_variable[CD]|^_ZNSt6thread(6_StateD|20hardware_concurrency)/, {}],
];

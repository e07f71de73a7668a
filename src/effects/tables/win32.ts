/** The Windows API. A declaration with `TCHAR` stands for the two forms whose names end in A and W. */
import { asBytes, asText, type EffectTable, FIRST, heap } from '../effect.js';
import { appends, computes, converts, formats, INPUT, LENDS, PARTIAL } from './common.js';

export const WIN32: EffectTable = {
  'DWORD WINAPI GetLastError|GetCurrentThreadId|GetCurrentProcessId|GetTickCount|GetVersion|GetACP(void)': {},
  'void WINAPI SetLastError(DWORD code)': {},
  'ULONGLONG WINAPI GetTickCount64(void)': {},
  'void WINAPI Sleep(DWORD milliseconds)': {},
  'BOOL WINAPI CloseHandle|FindClose|FlushFileBuffers|SetEndOfFile(HANDLE handle)': {},
  'HANDLE WINAPI GetCurrentProcess|GetCurrentThread|GetProcessHeap(void)': {},
  'BOOL WINAPI IsDebuggerPresent|SwitchToThread(void)': {},
  'BOOL WINAPI IsProcessorFeaturePresent(DWORD feature)': {},
  'BOOL WINAPI QueryPerformanceCounter|QueryPerformanceFrequency(LONGLONG *count)': {},
  'void WINAPI GetSystemTimeAsFileTime(FILETIME *now)': {},
  'void WINAPI GetSystemTime|GetLocalTime(SYSTEMTIME *now)': {},
  'BOOL WINAPI SystemTimeToFileTime(const SYSTEMTIME *from, FILETIME *to)': {},
  'void WINAPI GetSystemInfo(SYSTEM_INFO *found)': {},
  'void WINAPI GetStartupInfoA|GetStartupInfoW(STARTUPINFO *found)': {},
  'void WINAPI OutputDebugString(const TCHAR *_Nullable text)': {},
  'void WINAPI RaiseException(DWORD code, DWORD flags, DWORD n, const ULONG_PTR arguments[_Nullable n])': PARTIAL,
  'void *WINAPI SetUnhandledExceptionFilter(LONG (*filter)())': PARTIAL,
  'BOOL WINAPI SetConsoleCtrlHandler(BOOL (*handler)(), BOOL adds)': PARTIAL,
  // It may run the calls that are queued for its thread.
  'DWORD WINAPI WaitForSingleObjectEx(HANDLE handle, DWORD milliseconds, BOOL alertable)': PARTIAL,
  'DWORD WINAPI TlsAlloc(void)': {},
  'BOOL WINAPI TlsFree(DWORD index)': {},
  'void *WINAPI TlsGetValue(DWORD index)': PARTIAL,
  'BOOL WINAPI TlsSetValue(DWORD index, void *value)': PARTIAL,

  // A flag says whether the memory is zeroed.
  'void *WINAPI HeapAlloc(HANDLE heap, DWORD flags, SIZE_T size)': { returns: heap(2) },
  'void *WINAPI HeapReAlloc(HANDLE heap, DWORD flags, void *block, SIZE_T size)': {
    returns: heap(3),
    frees: 2,
    transfers: [asBytes(2)],
  },
  'BOOL WINAPI HeapFree(HANDLE heap, DWORD flags, void *block)': { frees: 2 },
  'HANDLE WINAPI HeapCreate(DWORD flags, SIZE_T first, SIZE_T most)': {},
  'BOOL WINAPI HeapDestroy(HANDLE heap)': PARTIAL,
  'SIZE_T WINAPI HeapSize(HANDLE heap, DWORD flags, const void *block)': {},
  'void *WINAPI LocalAlloc|GlobalAlloc(UINT flags, SIZE_T size)': { returns: heap(1) },
  'void *WINAPI LocalFree|GlobalFree(void *block)': { frees: 0 },
  'void *WINAPI CoTaskMemAlloc(SIZE_T size)': { returns: heap(0) },
  'void WINAPI CoTaskMemFree(void *block)': { frees: 0 },
  // These also commit and give up pages within a range that stays.
  'void *WINAPI VirtualAlloc(void *address, SIZE_T size, DWORD type, DWORD protection)': PARTIAL,
  'BOOL WINAPI VirtualFree(void *address, SIZE_T size, DWORD type)': PARTIAL,
  'BOOL WINAPI VirtualProtect(void *address, SIZE_T size, DWORD protection, DWORD *old)': {},
  'SIZE_T WINAPI VirtualQuery(const void *address, void found[n], SIZE_T n)': {},
  'void *WINAPI VirtualAllocEx(HANDLE process, void *address, SIZE_T size, DWORD type, DWORD protection)': {},
  'HANDLE WINAPI CreateFileMapping(HANDLE file, void *security, DWORD protection, DWORD size_high, DWORD size_low, const TCHAR *_Nullable name)':
    {},
  'void *WINAPI MapViewOfFile(HANDLE mapping, DWORD access, DWORD offset_high, DWORD offset_low, SIZE_T size)': INPUT,
  'BOOL WINAPI UnmapViewOfFile(const void *address)': {},

  'TCHAR *WINAPI lstrcpy(TCHAR *to, const TCHAR *from)': { ...converts(1, 0), returns: FIRST },
  'TCHAR *WINAPI lstrcpyn(TCHAR to[n], const TCHAR from[n], int n)': { ...converts(1, 0), returns: FIRST },
  'TCHAR *WINAPI lstrcat(TCHAR *to, const TCHAR *from)': { ...appends(1, 0), returns: FIRST },
  'int WINAPI lstrlen(const TCHAR *_Nullable text)': computes(0),
  'int WINAPI lstrcmp|lstrcmpi(const TCHAR *_Nullable a, const TCHAR *_Nullable b)': computes(0, 1),
  'int wsprintf(TCHAR *to, const TCHAR *format, ...)': formats(1),
  'int WINAPI wvsprintf(TCHAR *to, const TCHAR *format, va_list list)': formats(1),
  'int WINAPI MultiByteToWideChar(UINT page, DWORD flags, const char from[n], int n, wchar_t to[_Nullable room], int room)':
    converts(2, 4),
  'int WINAPI WideCharToMultiByte(UINT page, DWORD flags, const wchar_t from[n], int n, char to[_Nullable room], int room, const char *_Nullable otherwise, BOOL *_Nullable replaced)':
    converts(2, 4),
  'BOOL WINAPI IsDBCSLeadByteEx(UINT page, BYTE byte)': computes(1),
  'DWORD WINAPI FormatMessage(DWORD flags, const void *source, DWORD message, DWORD language, TCHAR *to, DWORD n, void *arguments)':
    PARTIAL,
  'int WINAPI MessageBox(HWND owner, const TCHAR *_Nullable text, const TCHAR *_Nullable title, UINT type)': PARTIAL,
  'int WINAPI GetWindowText(HWND window, TCHAR to[n], int n)': { ...PARTIAL, ...INPUT },
  'UINT WINAPI GetDlgItemText(HWND dialog, int item, TCHAR to[n], int n)': { ...PARTIAL, ...INPUT },
  'LRESULT WINAPI SendMessageA|SendMessageW|DefWindowProcA|DefWindowProcW(HWND window, UINT message, WPARAM first, LPARAM second)':
    PARTIAL,

  'HANDLE WINAPI CreateFile(const TCHAR *path, DWORD access, DWORD sharing, void *security, DWORD creation, DWORD flags, HANDLE model)':
    {},
  'BOOL WINAPI ReadFile(HANDLE file, void to[n], DWORD n, DWORD *_Nullable count, OVERLAPPED *_Nullable overlapped)':
    INPUT,
  'BOOL WINAPI WriteFile(HANDLE file, const void from[n], DWORD n, DWORD *_Nullable count, OVERLAPPED *_Nullable overlapped)':
    {},
  'BOOL WINAPI ReadConsole(HANDLE console, TCHAR to[n], DWORD n, DWORD *count, void *control)': INPUT,
  'BOOL WINAPI WriteConsole(HANDLE console, const TCHAR from[n], DWORD n, DWORD *_Nullable count, void *reserved)': {},
  'BOOL WINAPI DeviceIoControl(HANDLE device, DWORD code, const void from[_Nullable n], DWORD n, void to[_Nullable room], DWORD room, DWORD *_Nullable count, OVERLAPPED *_Nullable overlapped)':
    { ...PARTIAL, ...INPUT },
  'HANDLE WINAPI GetStdHandle(DWORD which)': {},
  'BOOL WINAPI GetConsoleMode(HANDLE console, DWORD *mode)': {},
  'BOOL WINAPI SetConsoleMode(HANDLE console, DWORD mode)': {},
  'DWORD WINAPI GetFileType(HANDLE file)': {},
  'DWORD WINAPI GetFileSize(HANDLE file, DWORD *_Nullable high)': {},
  'BOOL WINAPI GetFileSizeEx(HANDLE file, LONGLONG *size)': {},
  'DWORD WINAPI SetFilePointer(HANDLE file, LONG low, LONG *_Nullable high, DWORD whence)': {},
  'BOOL WINAPI SetFilePointerEx(HANDLE file, LONGLONG offset, LONGLONG *_Nullable position, DWORD whence)': {},
  'BOOL WINAPI DeleteFile|RemoveDirectory|SetCurrentDirectory(const TCHAR *path)': {},
  'BOOL WINAPI CreateDirectory(const TCHAR *path, void *security)': {},
  'BOOL WINAPI MoveFile(const TCHAR *from_path, const TCHAR *to_path)': {},
  'BOOL WINAPI MoveFileEx(const TCHAR *from_path, const TCHAR *_Nullable to_path, DWORD flags)': {},
  'BOOL WINAPI CopyFile(const TCHAR *from_path, const TCHAR *to_path, BOOL keeps_existing)': {},
  'DWORD WINAPI GetFileAttributes(const TCHAR *path)': {},
  'BOOL WINAPI GetFileAttributesEx(const TCHAR *path, int level, void found[])': {},
  'BOOL WINAPI LockFile|UnlockFile(HANDLE file, DWORD offset_low, DWORD offset_high, DWORD size_low, DWORD size_high)':
    {},
  'BOOL WINAPI LockFileEx(HANDLE file, DWORD flags, DWORD reserved, DWORD size_low, DWORD size_high, OVERLAPPED *place)':
    {},
  'BOOL WINAPI UnlockFileEx(HANDLE file, DWORD reserved, DWORD size_low, DWORD size_high, OVERLAPPED *place)': {},
  'BOOL WINAPI SetFileAttributes(const TCHAR *path, DWORD attributes)': {},
  'HANDLE WINAPI FindFirstFile(const TCHAR *path, void found[])': INPUT,
  'BOOL WINAPI FindNextFileA|FindNextFileW(HANDLE search, void found[])': INPUT,
  'DWORD WINAPI GetFullPathName(const TCHAR *path, DWORD n, TCHAR to[_Nullable n], TCHAR **_Nullable name)': converts(
    0,
    2,
  ),
  'DWORD WINAPI GetTempPath|GetCurrentDirectory(DWORD n, TCHAR to[_Nullable n])': {},
  'UINT WINAPI GetSystemDirectory|GetWindowsDirectory(TCHAR to[_Nullable n], UINT n)': {},
  'BOOL WINAPI CreatePipe(HANDLE *reader, HANDLE *writer, void *security, DWORD size)': {},

  'void WINAPI ExitProcess(UINT status)': {},
  'BOOL WINAPI TerminateProcess(HANDLE process, UINT status)': {},
  'HANDLE WINAPI OpenProcess(DWORD access, BOOL inherits, DWORD process)': {},
  'BOOL WINAPI GetExitCodeProcess|GetExitCodeThread(HANDLE handle, DWORD *status)': {},
  'BOOL WINAPI CreateProcess(const TCHAR *_Nullable program, const TCHAR *_Nullable command, void *process_security, void *thread_security, BOOL inherits, DWORD flags, const void environment[_Nullable], const TCHAR *_Nullable folder, const STARTUPINFO *start, PROCESS_INFORMATION *created)':
    {},
  'UINT WINAPI WinExec(const char *command, UINT show)': {},
  'HINSTANCE WINAPI ShellExecute(HWND owner, const TCHAR *_Nullable verb, const TCHAR *program, const TCHAR *_Nullable command, const TCHAR *_Nullable folder, int show)':
    {},
  'BOOL WINAPI ReadProcessMemory(HANDLE process, const void *address, void to[n], SIZE_T n, SIZE_T *_Nullable count)':
    INPUT,
  'BOOL WINAPI WriteProcessMemory(HANDLE process, void *address, const void from[n], SIZE_T n, SIZE_T *_Nullable count)':
    PARTIAL,
  'TCHAR *WINAPI GetCommandLine(void)': { ...LENDS, ...INPUT },
  'wchar_t **WINAPI CommandLineToArgvW(const wchar_t *line, int *count)': { transfers: [asText(0)] },
  'DWORD WINAPI GetEnvironmentVariable(const TCHAR *variable, TCHAR to[_Nullable n], DWORD n)': INPUT,
  'BOOL WINAPI SetEnvironmentVariable(const TCHAR *variable, const TCHAR *_Nullable value)': {},
  'DWORD WINAPI ExpandEnvironmentStrings(const TCHAR *from, TCHAR to[_Nullable n], DWORD n)': {
    ...INPUT,
    ...converts(0, 1),
  },
  'BOOL WINAPI GetUserName|GetComputerName(TCHAR *_Nullable to, DWORD *size)': {},
  'HMODULE WINAPI LoadLibrary(const TCHAR *library)': PARTIAL,
  'HMODULE WINAPI LoadLibraryEx(const TCHAR *library, HANDLE reserved, DWORD flags)': PARTIAL,
  'BOOL WINAPI FreeLibrary(HMODULE library)': PARTIAL,
  'HMODULE WINAPI GetModuleHandle(const TCHAR *_Nullable library)': {},
  'DWORD WINAPI GetModuleFileName(HMODULE module, TCHAR to[n], DWORD n)': {},
  // The name may be a small number in place of a pointer.
  'FARPROC WINAPI GetProcAddress(HMODULE library, const char *_Nullable symbol)': {},

  'LSTATUS WINAPI RegOpenKeyEx(HKEY key, const TCHAR *_Nullable subkey, DWORD options, DWORD access, HKEY *opened)': {},
  'LSTATUS WINAPI RegCreateKeyEx(HKEY key, const TCHAR *subkey, DWORD reserved, const TCHAR *_Nullable kind, DWORD options, DWORD access, void *security, HKEY *opened, DWORD *_Nullable disposition)':
    {},
  'LSTATUS WINAPI RegQueryValueEx(HKEY key, const TCHAR *_Nullable name, void *reserved, DWORD *_Nullable type, BYTE to[_Nullable], DWORD *_Nullable size)':
    INPUT,
  'LSTATUS WINAPI RegSetValueEx(HKEY key, const TCHAR *_Nullable name, DWORD reserved, DWORD type, const BYTE from[_Nullable n], DWORD n)':
    {},
  'LSTATUS WINAPI RegDeleteKey|RegDeleteValue(HKEY key, const TCHAR *_Nullable name)': {},
  'LSTATUS WINAPI RegCloseKey(HKEY key)': {},
  'DWORD WINAPI GetPrivateProfileString(const TCHAR *_Nullable section, const TCHAR *_Nullable key, const TCHAR *_Nullable otherwise, TCHAR to[n], DWORD n, const TCHAR *_Nullable path)':
    INPUT,

  'HINTERNET WINAPI InternetOpen(const TCHAR *_Nullable agent, DWORD access, const TCHAR *_Nullable proxy, const TCHAR *_Nullable bypass, DWORD flags)':
    {},
  'HINTERNET WINAPI InternetOpenUrl(HINTERNET session, const TCHAR *url, const TCHAR *_Nullable headers, DWORD size, DWORD flags, ULONG_PTR context)':
    {},
  'BOOL WINAPI InternetReadFile|WinHttpReadData(HINTERNET request, void to[n], DWORD n, DWORD *_Nullable count)': INPUT,
  'BOOL WINAPI InternetCloseHandle(HINTERNET handle)': {},
  'HRESULT WINAPI URLDownloadToFile(void *caller, const TCHAR *url, const TCHAR *path, DWORD reserved, void *callback)':
    PARTIAL,
};

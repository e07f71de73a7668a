/** The types that a prototype may name. */
import { type CType, pointerTo } from './prototype.js';

type Bits = (CType & { kind: 'integer' })['bits'];

const INTEGERS: readonly (readonly [bits: Bits, signed: string, unsigned: string])[] = [
  [8, 'char,signed char,int8_t,CHAR', 'unsigned char,uint8_t,bool,_Bool,BYTE,BOOLEAN'],
  [16, 'short,int16_t,SHORT', 'unsigned short,uint16_t,WORD,USHORT,ATOM'],
  [
    32,
    'int,int32_t,pid_t,clockid_t,key_t,nl_item,errno_t,BOOL,INT,LONG,LSTATUS,HRESULT,NTSTATUS',
    'unsigned int,uint32_t,mode_t,uid_t,gid_t,id_t,socklen_t,useconds_t,in_addr_t,speed_t,pthread_key_t,tss_t,UINT,ULONG,DWORD',
  ],
  [
    64,
    'long long,int64_t,intmax_t,off64_t,__time64_t,LONGLONG',
    'unsigned long long,uint64_t,uintmax_t,dev_t,ULONGLONG',
  ],
  ['long', 'long,off_t,time_t,clock_t', 'unsigned long,nfds_t'],
  [
    'pointer',
    'ssize_t,ptrdiff_t,intptr_t,INT_PTR,LONG_PTR,LPARAM,LRESULT',
    'size_t,uintptr_t,pthread_t,thrd_t,SIZE_T,UINT_PTR,ULONG_PTR,WPARAM,SOCKET',
  ],
  ['wchar', 'wchar_t', 'wint_t'],
];

const VOID: CType = { kind: 'void' };

const TYPES = new Map<string, CType>([
  ['void', VOID],
  ['float', { kind: 'float', bits: 32 }],
  ['double', { kind: 'float', bits: 64 }],
  ['long double', { kind: 'float', bits: 64, extended: true }],
  ['va_list', pointerTo({ kind: 'opaque', name: 'va_list' })],
]);

for (const [bits, ...lists] of INTEGERS)
  for (const [index, list] of lists.entries())
    for (const name of list.split(',')) TYPES.set(name, { kind: 'integer', name, bits, signed: index === 0 });

for (const name of 'HANDLE HMODULE HINSTANCE HKEY HWND HINTERNET SC_HANDLE LPVOID PVOID locale_t iconv_t'.split(' '))
  TYPES.set(name, pointerTo(VOID));

for (const name of ['FARPROC', 'sighandler_t']) TYPES.set(name, pointerTo({ kind: 'function' }));

TYPES.set('WCHAR', TYPES.get('wchar_t')!);
for (const [name, to, constant] of [
  ['LPSTR', 'char', false],
  ['LPCSTR', 'char', true],
  ['LPWSTR', 'wchar_t', false],
  ['LPCWSTR', 'wchar_t', true],
  ['LPCVOID', 'void', true],
  ['LPDWORD', 'DWORD', false],
] as const)
  TYPES.set(name, pointerTo(TYPES.get(to)!, constant));

export const NAMED_TYPES: ReadonlyMap<string, CType> = TYPES;

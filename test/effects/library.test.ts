import { expect, test } from 'vitest';
import { effectOfEntry, entriesOf } from '../../src/effects/built-in.js';
import { Library } from '../../src/effects/library.js';
import type { Binary } from '../../src/effects/ownership.js';
import { numberedParameters } from '../../src/effects/prototype.js';
import { spell } from './spell.js';

const LINUX: Binary = { platform: 'sysv', libraries: ['libc.so.6'], symbols: [] };
const WINDOWS: Binary = { platform: 'windows', libraries: ['msvcrt.dll'], symbols: [] };
const FIRMWARE: Binary = { ...LINUX, libraries: [] };

const symbol = (name: string, address: number, exported = false) => ({ name, address, exported });
const imported = (name: string) => ({ address: 0x10, name, symbol: name, kind: 'import' }) as const;
const effectOf = (name: string, binary = LINUX) => new Library([], binary).effectOf(imported(name));
const isKnown = (name: string, binary: Binary, address = 0x10) =>
  new Library([], binary).effectOf({ address, name, symbol: name, kind: 'code' }) !== undefined;

test.each(['sysv', 'darwin', 'windows'] as const)('every entry for %s agrees with its prototype', (system) => {
  const faults = [...entriesOf(system).values()].flatMap((entry) => {
    const { prototype, reads = [], writes = [], transfers = [], format, frees, action, partial } = effectOfEntry(entry);
    if (!prototype) return [];
    const types = numberedParameters(prototype).map(({ type }) => type);
    const spans = [...reads, ...(format?.style === 'scanf' ? [] : writes)];
    const pointers = [
      ...spans.map(({ pointer }) => pointer),
      format?.argument,
      frees,
      ...transfers.map(({ to }) => to),
    ];
    const counts = spans.flatMap(({ size, limit }) => (typeof size === 'object' ? size.arguments : (limit ?? [])));
    const callsBack = types.some((type) => type.kind === 'pointer' && type.to.kind === 'function');
    return Object.entries({
      pointer: pointers.some((index) => typeof index === 'number' && types[index]?.kind !== 'pointer'),
      count: counts.some((index) => types[index]?.kind !== 'integer'),
      source: transfers.some(({ from }) => (from === 'formatted' ? !format : !types[from])),
      format:
        format && (!/^const w?char/.test(spell(types[format.argument]!)) || prototype.variadic === 'list' in format),
      // What runs only as a thread or the program ends is left out.
      callback: callsBack && !action && !partial && !/exit|throw|key_create/.test(entry.name),
    }).flatMap(([fault, isThere]) => (isThere ? `${entry.name}: ${fault}` : []));
  });
  expect(faults).toEqual([]);
});

test('what a function touches follows from its prototype', () => {
  expect(effectOf('fread')).toMatchObject({ writes: [{ pointer: 0, size: { arguments: [1, 2] } }], input: true });
  expect(effectOf('__vswprintf_chk')).toMatchObject({
    reads: [{ pointer: 4, wide: true }],
    writes: [{ pointer: 0, wide: true, limit: 1 }],
    format: { argument: 4, style: 'printf', list: 5, wide: true },
  });
  expect(effectOf('gettimeofday')!.writes).toEqual([{ pointer: 0, size: 8, size64: 16, least: true, optional: true }]);
  expect(effectOf('pthread_mutex_init')).toMatchObject({ reads: undefined, writes: undefined });
});

test.each([
  ['__pread64_chk', 'int, void *, size_t, off64_t, size_t'],
  ['__isoc23_strtol', 'const char *, char * *, int'],
  ['fputs_unlocked', 'const char *, FILE *'],
  ['__localtime64_r', 'const __time64_t *, struct tm *'],
  ['__memmove_avx_unaligned_erms', 'void *, const void *, size_t'],
  ['stat$INODE64', 'const char *, struct stat *'],
  ['strtof64', undefined],
  ['__obstack_printf_chk', undefined],
])('the parameters of the variant %s', (name, expected) => {
  expect(
    effectOf(name)
      ?.prototype?.parameters.map(({ type }) => spell(type))
      .join(', '),
  ).toBe(expected);
});

test('stdcall functions pop their parameters, and only Windows has them', () => {
  const names = ['recv', 'CreateFileW', 'SetFilePointerEx', 'wsprintfA', 'strcpy'];
  expect(names.map((name) => effectOf(name, WINDOWS)!.pops)).toEqual([4, 7, 5, undefined, undefined]);
  expect(effectOf('recv', { ...WINDOWS, libraries: ['cygwin1.dll'] })!.pops).toBeUndefined();
  expect(effectOf('SetEvent')).toBeUndefined();
});

test("a function is the library's only where the library is", () => {
  const names = ['send', 'strcpy', 'malloc', '__udivdi3'];
  const known = (binary: Binary, address?: number) => names.filter((name) => isKnown(name, binary, address));
  const linkedStatically = { ...FIRMWARE, symbols: [symbol('__libc_start_main', 0x100)] };
  expect(known(LINUX)).toEqual(['__udivdi3']);
  expect(known({ ...LINUX, symbols: [symbol('malloc', 0x20, true)] })).toEqual(['malloc', '__udivdi3']);
  expect(known(FIRMWARE)).toEqual(names.slice(1));
  expect(known(linkedStatically)).toEqual(names.slice(1));
  expect(known(linkedStatically, 0x200)).toEqual(names);
  expect(known({ ...LINUX, linkage: { soname: 'libc.so.6' } })).toEqual(names);
  expect(isKnown('cfree', { ...FIRMWARE, symbols: [symbol('free', 0x10)] })).toBe(true);
});

test('a description adds to the table, and any other entry keeps only the way of calling', () => {
  const configured = [
    { function: 'recv', effect: { input: false, partial: true } },
    { function: 'send', effect: {} },
  ] as const;
  const library = new Library(configured, WINDOWS);
  expect(library.effectOf(imported('recv'))).toMatchObject({
    input: false,
    partial: undefined,
    writes: [{ pointer: 1 }],
  });
  expect(library.effectOf(imported('send'))).toMatchObject({ reads: [], pops: 4 });
});

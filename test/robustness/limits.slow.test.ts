import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { afterEach, expect, test } from 'vitest';
import { processIn } from '../support/cli.js';
import { fixturePath } from '../support/fixture-path.js';
import { temporaryFolder } from '../support/temporary.js';

const PROGRAM = fixturePath('link/libdeep.elf');

/** Runs the command on a file `input`, in a heap too small for work in proportion to what the input claims. */
function run(content: string | Buffer, args: readonly string[], size?: number) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'input'), content);
  if (size !== undefined) truncateSync(join(folder, 'input'), size);
  const bingraph = processIn(folder, { NODE_OPTIONS: '--max-old-space-size=128' });
  return { ...bingraph(...args), bingraph };
}

/** Offsets in ELF64's file header, and in its program and section headers. */
const [E_PHOFF, E_SHOFF, E_SHNUM, P_FLAGS, P_FILESZ, P_MEMSZ, SH_TYPE, SH_SIZE] = [32, 40, 60, 4, 32, 40, 4, 32];
const [SECTION_HEADER_SIZE, SYMBOL_SIZE, SHT_SYMTAB, PF_RWX] = [64, 24n, 2, 7];

/** A program of 1 KB, changed by way of the offsets of its first segment's header and its symbol table's. */
function claiming(change: (bytes: Buffer, segment: number, symbols: number) => unknown): Buffer {
  const bytes = readFileSync(fixturePath('load/fields-x86-64-linked.elf'));
  const sections = Array.from(
    { length: bytes.readUInt16LE(E_SHNUM) },
    (_, index) => bytes.readUInt32LE(E_SHOFF) + index * SECTION_HEADER_SIZE,
  );
  const symbols = sections.find((header) => bytes.readUInt32LE(header + SH_TYPE) === SHT_SYMTAB)!;
  change(bytes, bytes.readUInt32LE(E_PHOFF), symbols);
  return bytes;
}

// Commands block this process, and Vitest gives up on one that is silent for a minute.
afterEach(() => setImmediate());

test.each([
  {
    claim: '1 TB of executable memory',
    bytes: claiming((bytes, segment) => {
      bytes.writeUInt32LE(PF_RWX, segment + P_FLAGS);
      bytes.writeBigUInt64LE(1n << 40n, segment + P_MEMSZ);
    }),
    warning: '4 GiB',
  },
  {
    claim: '4 billion symbols',
    bytes: claiming((bytes, _, symbols) => bytes.writeBigUInt64LE(SYMBOL_SIZE << 32n, symbols + SH_SIZE)),
    warning: 'left out',
  },
])('a small file that claims $claim is analysed with a warning', ({ bytes, warning }) => {
  const { status, stderr, bingraph } = run(bytes, ['analyze', 'input']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining(warning) });
  const later = [['map', 'input'], ['diff', PROGRAM, 'input'], ['conflicts'], ['export', 'input', '--csv', 'graph']];
  expect(later.map((args) => bingraph(...args).status)).toEqual([0, 0, 0, 0]);
});

const ANALYZE = ['analyze', 'input'];
const QUERY = ['query', '-f', 'input', '--run', PROGRAM];
const CONFIGURE = ['analyze', PROGRAM, '--config', 'input'];
const COMPLETE_GRAPH = Array.from({ length: 12 }, (_, from) => {
  // Each function calls all twelve, and returns.
  const calls = Array.from({ length: 12 }, (_, to) => {
    const call = Buffer.of(0xe8, 0, 0, 0, 0);
    call.writeInt32LE(64 * (to - from) - 7 - 5 * to, 1);
    return call;
  });
  return Buffer.concat([Buffer.of(0x74, 60), ...calls, Buffer.of(0xc3, 0xcc)]);
});

test.each<[message: string, content: string | Buffer, args: string[], size?: number]>([
  ['larger than the limit of 2 GiB', '\x7fELF', ANALYZE, 2 ** 31],
  ['past the end of the file', claiming((bytes, at) => bytes.writeBigUInt64LE(1n << 40n, at + P_FILESZ)), ANALYZE],
  ['more than 256 MiB', '', [...ANALYZE, '--arch=x86', '--base=auto'], 2 ** 28 + 1],
  ['1000000 characters at most', `RETURN 1${' '.repeat(1_000_000)}`, QUERY],
  ['nest 100 deep at most', `RETURN ${'('.repeat(100_000)}`, QUERY],
  ['too large to compile', `MATCH (f:Function) WITH f.size AS x ${'WITH x + x AS x '.repeat(40)} RETURN x`, QUERY],
  ['took over 1000 ms', `RETURN '${'a'.repeat(50)}!' =~ '(a+)+'`, QUERY],
  ['at most 10000000 items', 'RETURN range(1, 1000000000000)', QUERY],
  ['query file input is larger than 8 MiB', '', QUERY, 2 ** 30],
  ['configuration file input is larger than 8 MiB', '', CONFIGURE, 2 ** 30],
  ['f0 is not a known key', Array.from({ length: 50_000 }, (_, index) => `f${index}: 0x10\n`).join(''), CONFIGURE],
  ['input:1: the file is nested too deeply', `functions: ${'['.repeat(20_000)}`, CONFIGURE],
])('refused: %s', (message, content, args, size) => {
  const { status, stderr } = run(content, args, size);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(message) });
});

test('a search of too many paths is refused', () => {
  const { bingraph } = run(Buffer.concat(COMPLETE_GRAPH), [...ANALYZE, '--arch=x86-64', '--base=0x1000']);
  const { status, stderr } = bingraph('query', 'MATCH (:Function {address: 0x1000})-[:CALLS*]->() RETURN count(*)');
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining('more than 2000000 paths') });
});

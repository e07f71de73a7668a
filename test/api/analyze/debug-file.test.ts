import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { chooseDebugFile } from '../../../src/api/analyze/debug-file.js';
import { analyzeFile } from '../../../src/api/analyze/file.js';
import { disassemble } from '../../../src/api/inspect/disassemble.js';
import { readDebugIdentity } from '../../../src/load/elf/debug-identity.js';
import { formatDisassembly } from '../../../src/report/inspect/listing.js';
import { removeRunName } from '../../../src/store/runs/remove.js';
import { load } from '../../load/fixture.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryFolder, temporaryStore } from '../../support/temporary.js';

const fixture = (name: string) => fixturePath(`debug/${name}`);
const buildId = readDebugIdentity(readFileSync(fixture('by-id.elf')))!.buildId!;

/** Copies a program to `/bin`, and a debug file to `place`, in a folder that stands for the system. */
function find(program: string, debugFile: string, place: string) {
  const sysroot = temporaryFolder();
  const path = join(sysroot, 'bin/program');
  cpSync(fixture(program), path);
  cpSync(fixture(debugFile), join(sysroot, place));
  const warnings: string[] = [];
  const binary = { path, bytes: readFileSync(path), sysroot };
  const found = chooseDebugFile(binary, undefined, ({ level, message }) => level === 'warn' && warnings.push(message));
  return { found, warnings };
}

test.each([
  ['by-id', `usr/lib/debug/.build-id/${buildId.slice(0, 2)}/${buildId.slice(2)}.debug`],
  ['by-link', 'bin/by-link.debug'],
  ['by-link', 'bin/.debug/by-link.debug'],
  ['by-link', 'usr/lib/debug/bin/by-link.debug'],
])('a debug file is found %s (%#)', (name, place) => {
  expect(find(`${name}.elf`, `${name}.debug`, place)).toEqual({
    found: readFileSync(fixture(`${name}.debug`)),
    warnings: [],
  });
});

test('a dSYM beside a Mach-O file gives names and lines', () => {
  const { found } = find('darwin.macho', 'darwin.debug', 'bin/program.dSYM/Contents/Resources/DWARF/darwin');
  const image = load(readFileSync(fixture('darwin.macho')), { debugBytes: found });
  expect(image.sourceAt!(image.addressOf('_ZN5innerL6hiddenEi'))).toEqual({ file: '/src/program.cc', line: 18 });
});

test('one that is found and does not match is passed over', () => {
  const outcome = find('by-link.elf', 'by-id.debug', 'bin/by-link.debug');
  expect(outcome).toEqual({ found: undefined, warnings: [expect.stringMatching(/^passed over .* CRC/)] });
});

test.each([
  ['by-id.elf', 'by-link.debug', 'its CRC'],
  ['by-id.elf', 'clang-4-arm.elf', 'it is for arm'],
  ['by-id.elf', 'program.cc', 'not an intact ELF file'],
  ['gcc-2.elf', 'by-id.debug', 'other addresses'],
  ['darwin.macho', 'by-id.debug', 'not an intact dSYM'],
  ['darwin.macho', '../programs/matrix/aarch64-clang-O2.macho', 'its UUID is'],
  ['by-id.elf', 'missing', 'does not exist'],
])('%s refuses %s: %s', (program, given, message) => {
  const binary = { path: program, bytes: readFileSync(fixture(program)) };
  expect(() => chooseDebugFile(binary, fixture(given), () => {})).toThrow(message);
});

test('the database keeps a debug file once, for as long as a run needs it', async () => {
  const store = temporaryStore();
  const session = { store, log: () => {}, onProgress: () => {} };
  const debugFile = join(temporaryFolder(), 'any name');
  cpSync(fixture('by-id.debug'), debugFile);
  await analyzeFile(session, fixture('by-id.elf'), { name: 'one', debugFile });
  await analyzeFile(session, fixture('by-id.elf'), { name: 'two', debugFile, search: '-gap' });
  rmSync(debugFile);
  const stored = () => store.connection.prepare('select count(*) from binaries').pluck().get();
  removeRunName(store, 'one');
  expect(stored()).toBe(2);
  expect([...formatDisassembly(await disassemble(session, 'two', 'fail'), 'table')]).toContain(
    '  ; /src/program.cc:23',
  );
  removeRunName(store, 'two');
  expect(stored()).toBe(0);
});

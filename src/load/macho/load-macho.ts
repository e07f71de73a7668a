import { formatAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import type { ByteReader } from '../byte-reader.js';
import type { Image, Linkage } from '../image.js';
import type { Loader } from '../loader.js';
import { MalformedError, tolerate, type Warn } from '../malformed.js';
import { LC, MH, MH_FLAG } from './constants.js';
import { helperLiterals, readDataInCode } from './data-in-code.js';
import { withMachODwarf } from './debug-sections.js';
import { readEntries, readFunctionStarts } from './entries.js';
import { readExportTrie } from './export-trie.js';
import { chooseSlice } from './fat.js';
import { MachOFile } from './file.js';
import { applyFixups } from './fixups/apply.js';
import { readHardening } from './hardening.js';
import { locateHeader, mapSections, mapSegments } from './segments.js';
import { SymbolTable } from './symbol-table.js';
import { readSymbols } from './symbols.js';
import { readThreadStorage } from './thread-storage.js';
import { readUnwindData } from './unwind.js';

const LIBRARY_COMMANDS = [
  LC.LOAD_DYLIB,
  LC.LOAD_WEAK_DYLIB,
  LC.REEXPORT_DYLIB,
  LC.LAZY_LOAD_DYLIB,
  LC.LOAD_UPWARD_DYLIB,
];
/** The offset of a library's name counts the command's type and size, which its body leaves out. */
const BODY_OFFSET = 8;

const KINDS: Record<number, Image['kind']> = { [MH.EXECUTE]: 'executable', [MH.PRELOAD]: 'firmware' };

export const loadMachO: Loader = (bytes, { arch, base, debugBytes }, warn) => {
  const file = new MachOFile(chooseSlice(bytes, arch));
  const map = mapSegments(file, base, warn);
  const moves = map.base !== map.origin;
  if (moves && !isMovable(file)) {
    throw new BingraphError(`the file cannot be moved from its address ${formatAddress(map.origin)}; leave out --base`);
  }
  const sections = mapSections(file, map, warn);
  const context = { file, map, header: locateHeader(file, map), sections, warn };
  const libraries = readLibraries(file, warn);
  const table = tolerate(warn, 'left out the symbols', () => SymbolTable.read(file));
  const exports = readExportTrie(context);
  const { bindings, complete } = applyFixups(context, { libraries, table, exports });
  if (moves && !complete) throw new MalformedError('it cannot be moved without all its fixups');

  const bound = bindings.finish(sections);
  const dataInCode = tolerate(warn, 'left out the data among the code', () => readDataInCode(context)) ?? [];
  const starts = readFunctionStarts(context, dataInCode);
  const entries = [...readEntries(context), ...starts];
  const functionStarts = new Set(starts.map(({ address }) => address));
  const symbols = readSymbols(context, { table, exports, functionStarts });
  const image: Image = {
    format: 'macho',
    arch: file.machine.arch,
    platform: 'darwin',
    kind: KINDS[file.filetype] ?? 'library',
    relocatable: isMovable(file) && complete,
    entry: entries.find(({ reason }) => reason === 'entry')?.address ?? null,
    sections,
    symbols,
    threadStorage: tolerate(warn, 'left out the thread-local variables', () => readThreadStorage(context, symbols)),
    dataInCode: [...dataInCode, ...helperLiterals(file.machine.arch, bound.imports)].sort(
      (a, b) => a.address - b.address,
    ),
    entries,
    listsAllFunctions: starts.length > 0,
    unwind: readUnwindData(context),
    libraries: libraries.filter((name) => name !== null),
    hardening: readHardening(file),
    linkage: tolerate(warn, 'left out the library search paths', () => readLinkage(file)),
    ...bound,
    ...map.finish(),
  };
  return withMachODwarf(image, file, map.origin, debugBytes, warn);
};

/** Files from before Mac OS X 10.6, and kernel extensions, move by relocation entries, which are not read. */
function isMovable(file: MachOFile): boolean {
  if (file.filetype === MH.EXECUTE && !(file.flags & MH_FLAG.PIE)) return false;
  return file.bodies(LC.DYLD_INFO, LC.DYLD_CHAINED_FIXUPS).length > 0;
}

function readLinkage(file: MachOFile): Linkage {
  return { soname: file.bodies(LC.ID_DYLIB).map(readPath)[0], rpath: file.bodies(LC.RPATH).map(readPath), runpath: [] };
}

function readPath(body: ByteReader): string {
  return body.seek(body.u32() - BODY_OFFSET).cString();
}

/** By ordinal, from 1. A damaged name is null, so that the others keep their places. */
function readLibraries(file: MachOFile, warn: Warn): (string | null)[] {
  return file
    .bodies(...LIBRARY_COMMANDS)
    .map((body) => tolerate(warn, 'left out a library', () => readPath(body)) ?? null);
}

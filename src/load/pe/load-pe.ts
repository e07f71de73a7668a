import { formatAddress, unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { Bindings } from '../bindings.js';
import type { Image } from '../image.js';
import type { Loader } from '../loader.js';
import { MalformedError, tolerate } from '../malformed.js';
import { orderSymbols } from '../symbol-order.js';
import type { PeContext } from './context.js';
import { withPeDwarf } from './debug-sections.js';
import { readEntries } from './entries.js';
import { readExports } from './exports.js';
import { IMAGE_FILE, parsePe } from './file.js';
import { readHardening } from './hardening.js';
import { ImportReader } from './imports.js';
import { DEBUG_SECTION, Layout } from './layout.js';
import { markCodeLists, markDebugDirectory } from './linker-tables.js';
import { isHybrid } from './load-config.js';
import { mapImage } from './mapping.js';
import { applyRelocations, isMovable } from './relocations.js';
import { readCoffSymbols } from './symbols.js';
import { readThreadStorage } from './thread-storage.js';
import { readTypeRecords } from './type-records.js';
import { withFrameTables } from './unwind/frame-tables.js';
import { readUnwindData } from './unwind/unwind.js';

const CLR_FLAGS_FIELD = 16;
const COMIMAGE_FLAGS_ILONLY = 1;

export const loadPe: Loader = (bytes, { base }, warn) => {
  const file = parsePe(bytes, warn);
  const moves = base !== undefined && base !== unsignedAddress(file.imageBase);
  if (moves && !isMovable(file)) {
    throw new BingraphError(
      `the file has no base relocations and cannot be moved from ${formatAddress(file.imageBase)}; leave out --base`,
    );
  }
  const map = mapImage(file, moves ? base : undefined, warn);
  const layout = new Layout(file, map);
  const context = { file, map, layout, warn };
  const relocations = applyRelocations(context);
  if (moves && !relocations.complete) throw new MalformedError('it cannot be moved without all its base relocations');

  const bindings = new Bindings(map);
  const imports = new ImportReader(context, bindings).readAll();
  for (const [site, target] of relocations.pointers) {
    // The debug information points at every line of code.
    const isDebug = DEBUG_SECTION.test(layout.sectionAt(site)?.name ?? '');
    if (!isDebug && !imports.slots.has(site)) bindings.notePointer(site, target);
  }
  const symbols = orderSymbols([
    ...(tolerate(warn, 'left out the exports', () => readExports(context)) ?? []),
    ...(tolerate(warn, 'left out the symbols', () => readCoffSymbols(context)) ?? []),
  ]);
  const { unwind, funclets } = readUnwindData(context);
  const entries = readEntries(context, unwind);
  warnOfForeignCode(context);
  tolerate(warn, 'left out the debug directory', () => markDebugDirectory(context));
  // A damaged load configuration has been reported already.
  tolerate(
    () => {},
    'left out the lists of code',
    () => markCodeLists(context),
  );
  const threadStorage = tolerate(warn, 'left out the thread-local variables', () =>
    readThreadStorage(context, symbols),
  );
  const sections = layout.finish();
  const bound = bindings.finish(sections);
  const mapped = map.finish();
  const image: Image = {
    format: 'pe',
    arch: file.arch,
    platform: 'windows',
    kind: file.characteristics & IMAGE_FILE.DLL ? 'library' : 'executable',
    relocatable: isMovable(file) && relocations.complete,
    entry: entries.find(({ reason }) => reason === 'entry')?.address ?? null,
    sections,
    symbols,
    entries,
    unwind,
    funclets,
    libraries: [...imports.libraries],
    hardening: readHardening(context),
    threadStorage,
    linkedRecords: readTypeRecords(context, mapped.memory),
    ...bound,
    ...mapped,
  };
  return withPeDwarf(withFrameTables(image), file, warn);
};

function warnOfForeignCode(context: PeContext): void {
  const { file, map, layout, warn } = context;
  if (tolerate(warn, 'left out the load configuration', () => isHybrid(context))) {
    warn(`the file mixes ARM64 and x86 code (ARM64EC or ARM64X), but all of it is read as ${file.arch}`);
  }
  const { clr } = file.directories;
  if (!clr) return;
  const flags = tolerate(warn, 'left out the .NET header', () =>
    map.reader(clr.address, 'it').seek(CLR_FLAGS_FIELD).u32(),
  );
  if (flags === undefined) return;
  if (!(flags & COMIMAGE_FLAGS_ILONLY)) {
    warn('the file is a .NET assembly with native code; its managed methods are not analysed');
    return;
  }
  warn('the file is a .NET assembly with no native code to analyse; use a .NET decompiler for its methods');
  // The bytecode lies in the executable section, and must not pass for machine code.
  for (const { role, address, size } of layout.sections) if (role === 'code') layout.mark('metadata', address, size);
}

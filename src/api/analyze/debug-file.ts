import { basename, dirname, join } from 'node:path';
import type { Log } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import { Sysroot } from '../../link/sysroot.js';
import { type DebugIdentity, findMismatch, readDebugIdentity } from '../../load/elf/debug-identity.js';
import type { Arch } from '../../load/image.js';
import { sniffFormat } from '../../load/load.js';
import { findDsymMismatch } from '../../load/macho/debug-sections.js';
import { namingFile, readInput } from './read-input.js';

const SYSTEM_FOLDER = '/usr/lib/debug';
const DSYM_FOLDER = 'Contents/Resources/DWARF';

interface Binary {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly arch?: Arch | undefined;
  /** The folder that stands for `/` in the search. */
  readonly sysroot?: string | undefined;
}

/** How one format finds and checks a binary's debug file. */
interface Convention {
  /** Paths of the system that the binary runs on. */
  places(): string[];
  /** Why these bytes are not the binary's debug file, if they are not. */
  mismatch(bytes: Uint8Array): string | undefined;
}

/** The bytes of the debug file that the user gave, which must match, or else of the first one found that does. */
export function chooseDebugFile(binary: Binary, given: string | undefined, log: Log): Uint8Array | undefined {
  const system = new Sysroot(binary.sysroot);
  const convention = conventionOf(binary, system);
  if (given !== undefined) return readGiven(binary, convention, given);
  for (const place of convention?.places() ?? []) {
    const path = system.file(insideBundle(place, system));
    if (path === undefined) continue;
    try {
      const bytes = readInput(path);
      const mismatch = convention?.mismatch(bytes);
      if (mismatch) throw new BingraphError(`${path}: ${mismatch}`);
      log({ facility: 'load', level: 'info', message: `reading the debug file ${path}` });
      return bytes;
    } catch (error) {
      if (!(error instanceof BingraphError)) throw error;
      log({ facility: 'load', level: 'warn', message: `passed over the debug file ${error.message}` });
    }
  }
  return undefined;
}

function readGiven({ path }: Binary, convention: Convention | undefined, given: string): Uint8Array {
  if (!convention) {
    throw new BingraphError(`${path}: only an intact ELF or Mach-O file can have a debug file; leave out --debug-file`);
  }
  const bytes = readInput(insideBundle(given, new Sysroot(undefined)));
  const mismatch = namingFile(path, () => convention.mismatch(bytes));
  if (!mismatch) return bytes;
  throw new BingraphError(`${given} is not the debug file of ${path}: ${mismatch}; give the one from the same build`);
}

function conventionOf({ path, bytes, arch }: Binary, system: Sysroot): Convention | undefined {
  if (sniffFormat(bytes) === 'macho') {
    return { places: () => [`${system.given(path)}.dSYM`], mismatch: (dsym) => findDsymMismatch(bytes, dsym, arch) };
  }
  const identity = readDebugIdentity(bytes);
  if (!identity) return undefined;
  return {
    places: () => (identity.hasDwarf ? [] : elfPlaces(system.pathOf(path), identity)),
    mismatch: (debugFile) => findMismatch(identity, debugFile),
  };
}

/**
 * In the order that GDB tries them. A link holds a file's name, and is not let lead to another folder.
 * `binary` is undefined for one that lies outside the sysroot.
 */
function elfPlaces(binary: string | undefined, { buildId, link }: DebugIdentity): string[] {
  const byId = buildId ? [join(SYSTEM_FOLDER, '.build-id', buildId.slice(0, 2), `${buildId.slice(2)}.debug`)] : [];
  const name = basename(link?.name ?? '').replace(/^\.\.?$/, '');
  if (binary === undefined || !name) return byId;
  const folder = dirname(binary);
  const byLink = [folder, join(folder, '.debug'), join(SYSTEM_FOLDER, folder)].map((place) => join(place, name));
  return [...byId, ...byLink].filter((path) => path !== binary);
}

/** A dSYM is a folder with one file deep inside. Any other path stands for itself. */
function insideBundle(path: string, system: Sysroot): string {
  const name = system.list(join(path, DSYM_FOLDER)).find((entry) => !entry.startsWith('.'));
  return name === undefined ? path : join(path, DSYM_FOLDER, name);
}

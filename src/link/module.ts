import type { Rva } from '../base/address.js';
import type { Image, Import } from '../load/image.js';

/** What linking needs of a program or a library. It does not keep the image's bytes alive. */
export interface Module extends Pick<Image, 'format' | 'arch' | 'libraries' | 'linkage'> {
  /** The name that it was asked for by. */
  readonly name: string;
  /** On this machine, links resolved. */
  readonly file: string;
  /** Its folder in the sysroot; undefined for a program that lies outside. */
  readonly origin: string | undefined;
  /** The module that first needed it; undefined for the program. */
  readonly loader: Module | undefined;
  /** Every exported name, aliases included, and every ordinal as `#7`. */
  readonly exports: ReadonlyMap<string, Rva>;
  /** For each exported name that has versions, the address of each. */
  readonly versions: ReadonlyMap<string, ReadonlyMap<string, Rva>>;
  /** For each imported name, the library and the version that the file names for it. */
  readonly imports: ReadonlyMap<string, Pick<Import, 'library' | 'version'>>;
}

export function moduleOf(image: Image, place: Pick<Module, 'name' | 'file' | 'origin' | 'loader'>): Module {
  const exports = new Map<string, Rva>();
  const versions = new Map<string, Map<string, Rva>>();
  for (const { name, address, exported, superseded, ordinal, versions: own = [] } of image.symbols) {
    for (const version of exported ? own : [])
      versions.set(name, (versions.get(name) ?? new Map()).set(version, address));
    if (exported && !(superseded && exports.has(name))) exports.set(name, address);
    if (ordinal !== undefined) exports.set(`#${ordinal}`, address);
  }
  const imports = new Map(image.imports.map(({ name, library, version }) => [name, { library, version }]));
  const { format, arch, libraries, linkage } = image;
  return { ...place, format, arch, libraries, linkage, exports, versions, imports };
}

/** A name without versions serves any that is asked for; one with versions serves only those. */
export function findExport({ exports, versions }: Module, name: string, version?: string): Rva | undefined {
  return version !== undefined && versions.has(name) ? versions.get(name)!.get(version) : exports.get(name);
}

/** A module, the one that loaded it, and so on up to the program. */
export function loaderChain(module: Module): Module[] {
  const chain = [module];
  for (let next = module.loader; next; next = next.loader) chain.push(next);
  return chain;
}

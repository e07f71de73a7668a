import { basename, dirname } from 'node:path';
import type { Rva } from '../base/address.js';
import type { Log } from '../base/diagnostics.js';
import { BingraphError } from '../base/errors.js';
import type { Image } from '../load/image.js';
import { CONVENTIONS, type Convention, type Environment } from './conventions.js';
import { findExport, type Module, moduleOf } from './module.js';

export interface LibrarySearch extends Environment {
  /** Names or paths of libraries that come before those that the program needs. */
  readonly preload: readonly string[];
  /** Throws `BingraphError` for a file that cannot be loaded. */
  load(file: string): Image;
  readonly log: Log;
}

/** An import without a name is called `library#7`. */
const BY_ORDINAL = /#\d+$/;

/** A program with the libraries that its system's loader would load. */
export class ProcessImage {
  /** In search order: the program, and then breadth-first. */
  readonly modules: Module[];
  /** Null for a library that is missing. */
  private readonly byName = new Map<string, Module | null>();
  private readonly convention: Convention | undefined;

  constructor(
    path: string,
    image: Image,
    private readonly search: LibrarySearch,
  ) {
    const { sysroot, preload } = search;
    const inner = sysroot.pathOf(path);
    const file = (inner && sysroot.file(inner)) ?? path;
    const program = moduleOf(image, { name: basename(path), file, origin: inner && dirname(inner), loader: undefined });
    this.convention = CONVENTIONS[image.format];
    this.modules = [];
    this.add(program);
    for (const name of preload) this.require(name, program);
    for (const module of this.modules) for (const name of module.libraries) this.require(name, module);
  }

  /** What one of a module's imports is bound to. */
  definition(importer: Module, name: string): { module: Module; address: Rva } | undefined {
    const { library, version } = importer.imports.get(name) ?? {};
    const scope =
      library && this.convention?.twoLevel ? [this.byName.get(this.identity(library, importer))] : this.modules;
    const wanted = BY_ORDINAL.exec(name)?.[0] ?? name;
    for (const module of scope) {
      const address = module ? findExport(module, wanted, version) : undefined;
      if (module && address !== undefined) return { module, address };
    }
    return undefined;
  }

  private add(module: Module): Module {
    const soname = module.linkage?.soname;
    if (soname && !this.byName.get(soname)) this.byName.set(soname, module);
    this.modules.push(module);
    return module;
  }

  /** A name that is relative to the module which uses it means another file in another folder. */
  private identity(name: string, { origin }: Module): string {
    const identity = this.convention?.identity(name) ?? name;
    return /^@loader_path|\$\{?ORIGIN/.test(name) ? `${origin}\0${identity}` : identity;
  }

  private require(name: string, loader: Module): void {
    const identity = this.identity(name, loader);
    // One module may find, by its own search path, what another could not.
    if (this.byName.get(identity)) return;
    const refusals: string[] = [];
    const found = this.find(name, loader, refusals);
    if (found) this.search.log({ facility: 'link', level: 'info', message: `${name} is ${found.file}` });
    else if (!this.byName.has(identity)) {
      const passed = refusals.length > 0 ? ` (passed over ${refusals[0]})` : '';
      const message = `cannot find the library ${name}, which ${loader.name} needs${passed}; add its folder with --library-path`;
      this.search.log({ facility: 'link', level: 'warn', message });
    }
    this.byName.set(identity, found ?? null);
  }

  private find(name: string, loader: Module, refusals: string[]): Module | undefined {
    const { sysroot, log } = this.search;
    for (const path of this.convention?.candidates(name, loader, this.search) ?? []) {
      log({ facility: 'link', level: 'debug', message: `trying ${path}` });
      const file = sysroot.file(path);
      if (file === undefined) continue;
      const loaded = this.modules.find((module) => module.file === file);
      if (loaded) return loaded;
      const image = this.loadFor(loader, file);
      if (typeof image === 'string') refusals.push(`${file}: ${image}`);
      else return this.add(moduleOf(image, { name: basename(path), file, origin: dirname(path), loader }));
    }
    return undefined;
  }

  /** The image, or why it will not do. */
  private loadFor({ format, arch }: Module, file: string): Image | string {
    try {
      const image = this.search.load(file);
      if (image.format !== format || image.arch !== arch) return `it is ${image.format} ${image.arch}`;
      return image.kind === 'object' ? 'it is an object file' : image;
    } catch (error) {
      if (error instanceof BingraphError) return error.message.split(';', 1)[0]!;
      throw error;
    }
  }
}

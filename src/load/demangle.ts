import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { explainAddressSpace } from '../base/address-space.js';
import { ByteReader } from './byte-reader.js';

/** The raw exports of gecko-profiler-demangle, whose own wrapper imports its .wasm in a way that Node 20 cannot. */
interface Demangler {
  readonly memory: { readonly buffer: ArrayBuffer };
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(pointer: number, size: number, alignment: number): void;
  /** Takes over the name's memory. */
  demangle_any(pointer: number, size: number): [pointer: number, size: number];
}

/** TypeScript declares this global only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Demangler };
};

/** Itanium (also with Darwin's extra underscore), Rust v0 and MSVC. */
const MANGLED = /^(?:__?Z[\dA-Za-z]|__?R[CINMXY]|\?)/;

/** What compilers add to the name of a part or clone of a function: `.cold`, `.isra.0`, `.llvm.123`. */
const CLONE_SUFFIX = /(?:\.\w+)+$/;

/** The end of a legacy Rust name, whose path may hold dots that start no suffix. */
const RUST_HASH = /17h[\da-f]{16}E/;

/** The library has its own notation for a few things. These give the one that c++filt and debuggers use. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^\{vtable\((.*)\)\}$/, 'vtable for $1'],
  [/^\{virtual override thunk\((?:\{[a-z ]+\([-\d, ]+\)\}, ){2}(.*)\)\}$/, 'covariant return thunk to $1'],
  [/^\{vtt\((.*)\)\}$/, 'VTT for $1'],
  [/^\{virtual override thunk\(\{offset\(-?\d+\)\}, (.*)\)\}$/, 'non-virtual thunk to $1'],
  [/^\{virtual override thunk\(\{virtual offset\([-\d, ]+\)\}, (.*)\)\}$/, 'virtual thunk to $1'],
  [/\((\[abi:\w+\])\)$/, '$1'],
  [/, (?=[>)])/g, ''], // An empty parameter pack.
];

/** A constructor, perhaps with ABI tags, that template arguments follow. */
const TEMPLATE_CONSTRUCTOR = /C[1-5](?:B\d+\w+?)?I/;
const MAX_NAME_ENDS = 64;

const MAX_SYMBOL_LENGTH = 1 << 14;

const WASM = { headerSize: 8, memorySection: 5, hasMaximum: 1 };
/** Of 64 KiB each. */
const MAX_MEMORY_PAGES = 48;

let compiled: object | undefined;
let demangler: Demangler | undefined;

/** The readable form of a C++ or Rust symbol, with any clone suffix kept. Other names come back as they are. */
export function demangle(symbol: string): string {
  if (!MANGLED.test(symbol) || symbol.length > MAX_SYMBOL_LENGTH) return symbol;
  const suffix = cloneSuffix(symbol);
  const mangled = symbol.slice(0, symbol.length - suffix.length);
  demangler ??= instantiate();
  try {
    const name = run(demangler, withReturnType(demangler, mangled));
    return name === null ? symbol : respell(name) + suffix;
  } catch {
    // A trap leaves the module's stack and heap in any state, so the next name gets a new instance.
    demangler = undefined;
    return symbol;
  }
}

function cloneSuffix(symbol: string): string {
  if (!symbol.includes('.')) return '';
  return CLONE_SUFFIX.exec(symbol.slice(Math.max(0, symbol.search(RUST_HASH))))?.[0] ?? '';
}

function respell(name: string): string {
  return SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), name);
}

/**
 * The library takes a template constructor's first parameter for a return type, and drops it. This gives it a `void`
 * to drop instead, after the name: the shortest prefix that demangles as a `void` function of no parameters.
 */
function withReturnType(wasm: Demangler, mangled: string): string {
  let end = mangled.search(TEMPLATE_CONSTRUCTOR);
  for (let tries = 0; end >= 0 && tries < MAX_NAME_ENDS; tries++) {
    end = mangled.indexOf('EE', end + 1);
    const prefix = mangled.slice(0, end + 2);
    const name = end < 0 ? null : run(wasm, `${prefix}vv`);
    if (name !== null) return isConstructor(name) ? `${prefix}v${mangled.slice(prefix.length)}` : mangled;
  }
  return mangled;
}

function isConstructor(name: string): boolean {
  let depth = 0;
  let bare = '';
  for (const character of name) {
    if ('<['.includes(character)) depth++;
    else if ('>]'.includes(character)) depth--;
    else if (depth === 0) bare += character;
  }
  const path = bare.replace('()', '').split('::');
  return name.endsWith('>()') && path.at(-1) === path.at(-2);
}

function instantiate(): Demangler {
  compiled ??= new WebAssembly.Module(
    limitMemory(readFileSync(createRequire(import.meta.url).resolve('gecko-profiler-demangle/index_bg.wasm'))),
  );
  try {
    // Its one import fills a table of JavaScript values that demangling never uses.
    return new WebAssembly.Instance(compiled, { './index_bg.js': { __wbindgen_init_externref_table() {} } }).exports;
  } catch (error) {
    throw explainAddressSpace(error);
  }
}

/** Back-references let a 100-byte MSVC name expand to gigabytes. With a maximum on its memory, the module traps. */
function limitMemory(module: Uint8Array): Uint8Array {
  const reader = new ByteReader(module, 'the demangler').seek(WASM.headerSize);
  while (reader.u8() !== WASM.memorySection) reader.skip(reader.uleb128());
  const start = reader.offset;
  const [count, , initialPages] = module.subarray(reader.skip(reader.uleb128()));
  const limits = [count!, WASM.hasMaximum, initialPages!, MAX_MEMORY_PAGES];
  return Buffer.concat([
    module.subarray(0, start),
    Buffer.from([limits.length, ...limits]),
    module.subarray(reader.offset),
  ]);
}

/** Null for a name that is not valid, which the library gives back without its first underscore. */
function run(wasm: Demangler, mangled: string): string | null {
  const size = Buffer.byteLength(mangled);
  const input = wasm.__wbindgen_malloc(size, 1) >>> 0;
  Buffer.from(wasm.memory.buffer, input, size).write(mangled);
  const [output, length] = wasm.demangle_any(input, size);
  const text = Buffer.from(wasm.memory.buffer, output >>> 0, length).toString();
  wasm.__wbindgen_free(output, length, 1);
  return mangled.endsWith(text) || length > MAX_SYMBOL_LENGTH ? null : text;
}

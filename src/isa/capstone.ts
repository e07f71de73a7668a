import { createRequire } from 'node:module';
import { explainAddressSpace } from '../base/address-space.js';

/** The raw exports of capstone-wasm. Its own `disasm()` is several times slower and copies its input onto the stack. */
interface RawModule {
  readonly HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _cs_open(arch: number, mode: number, handleOut: number): number;
  _cs_disasm(handle: number, code: number, size: number, address: bigint, count: number, out: number): number;
  _cs_free(instructions: number, count: number): void;
}

/** `cs_insn` of Capstone 5.0 on wasm32: its length, and the offsets of its members. */
const CS_INSN = { length: 240, size: 16, mnemonic: 42, op_str: 74 };
const POINTER_SIZE = 4;
/** Enough for an x86 instruction, or an IT instruction and its whole block. */
const INPUT_CAPACITY = 32;

const CS_ARCH = { ARM: 0, ARM64: 1, X86: 3 };
const CS_MODE = { ARM: 0, 32: 1 << 2, 64: 1 << 3, THUMB: 1 << 4, MCLASS: 1 << 5, V8: 1 << 6 };

const TARGETS = {
  'x86-64': [CS_ARCH.X86, CS_MODE[64]],
  x86: [CS_ARCH.X86, CS_MODE[32]],
  aarch64: [CS_ARCH.ARM64, CS_MODE.ARM],
  arm: [CS_ARCH.ARM, CS_MODE.ARM],
  'arm-v8': [CS_ARCH.ARM, CS_MODE.V8],
  thumb: [CS_ARCH.ARM, CS_MODE.THUMB],
  'thumb-v8': [CS_ARCH.ARM, CS_MODE.THUMB | CS_MODE.V8],
  'cortex-m': [CS_ARCH.ARM, CS_MODE.THUMB | CS_MODE.MCLASS],
} as const;

export interface Disassembly {
  readonly size: number;
  readonly mnemonic: string;
  readonly operands: string;
}

/**
 * Up to `count` instructions from the first 32 of `bytes`, ending at the first that Capstone does not know.
 * More than one is for Thumb, where the text of an instruction depends on the IT instruction before it.
 */
export type Disassembler = (bytes: Uint8Array, address?: bigint, count?: number) => Disassembly[];

let loading: Promise<RawModule> | undefined;

/**
 * Only the first call of `loadCapstone` fills the object that it is given, and the host program may make that call,
 * before or after this one. So the package is loaded anew, and the copy is kept from everyone else.
 */
function privateCopy(): { loadCapstone(module: object): Promise<void> } {
  const load = createRequire(import.meta.url);
  const path = load.resolve('capstone-wasm');
  const shared = load.cache[path];
  delete load.cache[path];
  try {
    return load(path);
  } finally {
    if (shared) load.cache[path] = shared;
    else delete load.cache[path];
  }
}

async function loadModule(): Promise<RawModule> {
  // It would print a failure as well as throw it.
  const module: object = { printErr() {} };
  try {
    await privateCopy().loadCapstone(module);
  } catch (error) {
    throw explainAddressSpace(error);
  }
  return module as RawModule;
}

/** A disassembler is never closed and the heap is fixed at 16 MiB, so open each target once. */
export async function openCapstone(target: keyof typeof TARGETS): Promise<Disassembler> {
  loading ??= loadModule();
  const module = await loading;
  const heap = Buffer.from(module.HEAPU8.buffer);
  const out = module._malloc(POINTER_SIZE);
  const input = module._malloc(INPUT_CAPACITY);
  const [arch, mode] = TARGETS[target];
  const status = module._cs_open(arch, mode, out);
  if (status !== 0) throw new Error(`Capstone cannot open ${target}: error ${status}`);
  const handle = heap.readUInt32LE(out);
  const text = (at: number) => heap.toString('latin1', at, module.HEAPU8.indexOf(0, at));

  return (bytes, address = 0n, count = 1) => {
    const size = Math.min(bytes.length, INPUT_CAPACITY);
    for (let i = 0; i < size; i++) heap[input + i] = bytes[i]!;
    const decoded = module._cs_disasm(handle, input, size, address, count, out);
    if (decoded === 0) return [];
    const first = heap.readUInt32LE(out);
    const instructions: Disassembly[] = [];
    for (let at = first; instructions.length < decoded; at += CS_INSN.length) {
      instructions.push({
        size: heap.readUInt16LE(at + CS_INSN.size),
        mnemonic: text(at + CS_INSN.mnemonic),
        operands: text(at + CS_INSN.op_str),
      });
    }
    module._cs_free(first, decoded);
    return instructions;
  };
}

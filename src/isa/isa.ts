import type { Rva } from '../base/address.js';
import type { Op, Register } from './ops.js';

export type IsaName = 'x86-64' | 'x86' | 'aarch64' | 'arm';

export type Platform = 'sysv' | 'windows' | 'darwin';

/** One architecture under one platform's conventions. */
export interface Isa {
  readonly name: IsaName;
  readonly pointerSize: 4 | 8;
  /** Instructions start at multiples of this. */
  readonly alignment: 1 | 2 | 4;
  /** Code puts addresses together over several instructions, so finding them takes a dataflow analysis. */
  readonly buildsAddresses: boolean;
  /**
   * General registers come first. Four flags are common to all architectures, so that a comparison reads the same
   * everywhere: after comparing a with b, `zero` is eq(a, b), `carry` is ult(a, b) or its negation as the
   * architecture has it, `less` is slt(a, b), and `sign` is the result's top bit. Overflow is `less` xor `sign`.
   */
  readonly registers: readonly RegisterInfo[];
  readonly stackPointer: Register;
  readonly framePointer: Register;
  readonly convention: Convention;
  /** What takes the place of `convention` where `Image.abi` says so. */
  readonly variants: Partial<Record<'go' | 'go-stack' | 'soft-float', Convention>>;
  /** Every retpoline holds one of these byte sequences, `offset` bytes after its start. */
  readonly speculationTraps?: readonly { readonly bytes: Buffer; readonly offset: number }[];
  /** A decoder for one image. `base` is the address of RVA 0. */
  decoder(base: bigint): Decoder;
}

export interface RegisterInfo {
  readonly name: string;
  readonly bits: number;
  /** `thread` points at thread-local storage. A `temporary` lives for one instruction. */
  readonly role: 'general' | 'vector' | 'flag' | 'thread' | 'temporary' | 'other';
}

export interface Convention {
  /** Integer and pointer arguments, in order; the rest are on the stack. */
  readonly arguments: readonly Register[];
  /** The low lanes of the vector registers, in order. On ARM each half of one carries a single float. */
  readonly floatArguments: readonly Register[];
  /** The nth argument is in the nth of `arguments` or the nth of `floatArguments`, and the other goes unused. */
  readonly sharesPositions?: true;
  /** These carry arguments only where a function reads them: a closure, a result's address, `regparm`, `fastcall`. */
  readonly optionalArguments: readonly Register[];
  /** Where unnamed arguments go: like named ones, the same but with floats as integers, or all on the stack. */
  readonly variadic: 'registers' | 'integers' | 'stack';
  /** A 64-bit argument starts at an even register, or at a multiple of 8 on the stack. */
  readonly alignsPairs?: true;
  /** From the stack pointer at a function's entry to its first stack argument, in bytes. */
  readonly stackArguments: number;
  readonly results: readonly Register[];
  readonly floatResults: readonly Register[];
  /** What a callee leaves as it found it, the stack pointer aside. */
  readonly preserved: readonly Register[];
  /** Where a call leaves the return address; null if it pushes it. */
  readonly linkRegister: Register | null;
  /** Holds `Image.slotBase` when a stub is called, if stubs need that. */
  readonly slotBase?: Register;
  /** The number of a Linux system call, and then its arguments. */
  readonly systemCall: readonly Register[];
}

/**
 * Decoder state that the bytes do not hold. It is 0 except on ARM, where bit 0 means Thumb and the
 * higher bits are what remains of an IT block, or of a call or return that takes several instructions.
 */
export type Mode = number;

export const THUMB: Mode = 1;

/** Decodes without allocating: what is particular to the instruction just decoded is read from the decoder. */
export interface Decoder {
  /**
   * The instruction at `bytes[offset]`, which is mapped at `address`. Null if the bytes are no instruction or
   * `bytes` ends within it. One that is valid but unknown to Capstone has a shape that is not `exact`.
   */
  decode(bytes: Uint8Array, offset: number, address: Rva, mode: Mode): Shape | null;
  /** The value of each of `Shape.fields`: an RVA for `address` and `page`, else signed, and rounded beyond 2^53. */
  readonly values: Float64Array;
  /** The mode of the instruction that follows in memory. */
  readonly nextMode: Mode;
  /** A field's value as its `field` expression sees it: unrounded, unsigned in 64 bits, with addresses absolute. */
  exactValue(index: number): bigint;
}

/** A number in an instruction's bytes that varies without changing what the instruction does. */
export interface Field {
  /**
   * `address` is relative to the program counter and `page` is the 4 KiB page of such an address; `offset` is a
   * memory operand's displacement. An `offset` or `immediate` may turn out to be an address, or a part of one.
   */
  readonly role: 'address' | 'page' | 'offset' | 'immediate';
  /** How many bits of the instruction hold it. */
  readonly bits: number;
  /** The width of the operand that it is extended to, which decides how a negative value prints. 64 if absent. */
  readonly operandBits?: number;
}

export type Flow = 'next' | 'jump' | 'call' | 'return' | 'halt';

/** What all instructions that differ only in their fields have in common. Decoded and lifted once. */
export interface Shape {
  /** Dense from 0 within the process, so that analyses can keep their own facts about shapes in an array. */
  readonly id: number;
  readonly size: number;
  /** How many instructions its bytes hold: 1, unless it stands for a sequence such as an inline retpoline. */
  readonly length: number;
  readonly mnemonic: string;
  /** Operand text with `{0}` and `{1}` in place of the fields. */
  readonly template: string;
  /** 32 bits, of mnemonic and template alone: equal across processes, and for short and long encodings. */
  readonly hash: number;
  /** At most two. */
  readonly fields: readonly Field[];
  readonly ops: readonly Op[];
  /** The operations say all that it does. If not, they still name what it reads and writes, with unknown values. */
  readonly exact: boolean;
  readonly flow: Flow;
  /** It transfers control only under a guard, and otherwise goes on to the next instruction. */
  readonly conditional: boolean;
  /** The index of the field that is its direct target, or -1. */
  readonly targetField: number;
  /** Its direct target is in the other instruction set (ARM's `blx`). */
  readonly switchesMode: boolean;
  /**
   * `padding` is what assemblers and linkers fill gaps with; `marker` allows an indirect branch to land here;
   * `rare` is privileged, obsolete or otherwise not seen in compiled programs, so a sign of data.
   */
  readonly nature: 'ordinary' | 'padding' | 'marker' | 'rare';
}

import type { Rva } from '../base/address.js';
import type { TextEncoding } from '../base/read-string.js';

/**
 * What the partitioner found in an image. Tables that grow with the number of instructions are columns
 * of equal length; a `kind`, `access` or `usage` column indexes the list of names declared beside it.
 */
export interface Program {
  /** By address, which is unique. */
  readonly functions: readonly ProgramFunction[];
  readonly blocks: Blocks;
  readonly flows: Flows;
  /** By source and target. */
  readonly switchCases: readonly SwitchCases[];
  readonly callSites: CallSites;
  readonly references: References;
  /** By address, which is unique. */
  readonly data: readonly DataItem[];
  readonly pointers: Pointers;
  readonly extents: Extents;
}

export type Reason =
  | 'entry'
  | 'initializer'
  | 'finalizer'
  | 'tls_callback'
  | 'table'
  | 'vector'
  | 'main'
  | 'symbol'
  | 'export'
  | 'import'
  | 'unwind'
  | 'call'
  | 'tail_call'
  | 'pointer'
  | 'pattern'
  | 'gap'
  | 'user';

export interface ProgramFunction {
  /** Of its entry block. An import without a stub has the address of its slot. */
  readonly address: Rva;
  /** Demangled, or `sub_<hex>`. */
  readonly name: string;
  /** The name as the file spells it; null for a function that the file does not name. */
  readonly symbol: string | null;
  /** Its other symbols, as the file spells them and demangled. Absent if it has none. */
  readonly aliases?: readonly string[];
  /** Of an import, if the file says where it comes from. */
  readonly library?: string;
  readonly kind: 'code' | 'thunk' | 'import';
  /** The bytes in its blocks. */
  readonly size: number;
  readonly exported: boolean;
  readonly reasons: readonly Reason[];
  readonly mayReturn: boolean;
  /** Indexes into `Program.blocks`, ascending. A block may belong to several functions. */
  readonly blocks: Uint32Array;
  readonly instructionCount: number;
  /** Cyclomatic. */
  readonly complexity: number;
  /** 52 bits, of its instructions and their flow, without anything that depends on where things were put. */
  readonly hash: number;
}

/** By address, which is unique. A call ends its block. */
export interface Blocks {
  readonly address: Uint32Array;
  readonly size: Uint32Array;
  readonly instructionCount: Uint32Array;
  /** Of its instructions, without the addresses in them. */
  readonly hash: Uint32Array;
  /** 1 if all of its successors are known. */
  readonly complete: Uint8Array;
  /** The decoder's mode at its first instruction. */
  readonly mode: Uint16Array;
}

export const FLOW_KINDS = ['fallthrough', 'jump', 'branch', 'switch', 'call_return', 'exception'] as const;

/** Edges within functions, between indexes into `Program.blocks`. Unique, and sorted by source, target and kind. */
export interface Flows {
  readonly source: Uint32Array;
  readonly target: Uint32Array;
  readonly kind: Uint8Array;
}

/** The values that take one `switch` edge, as the source writes them. */
export interface SwitchCases {
  /** Indexes into `Program.blocks`. */
  readonly source: number;
  readonly target: number;
  /** Ascending. */
  readonly values: readonly number[];
}

export const CALL_KINDS = ['call', 'tail', 'indirect'] as const;

/** Between indexes into `Program.functions`. Unique in and sorted by caller, site and callee. */
export interface CallSites {
  readonly caller: Uint32Array;
  /** The RVA of the instruction. */
  readonly site: Uint32Array;
  readonly callee: Uint32Array;
  readonly kind: Uint8Array;
}

export const ACCESSES = ['read', 'write', 'address'] as const;

/** Uses of addresses other than as a direct branch target. Unique in and sorted by function, site, address and access. */
export interface References {
  /** An index into `Program.functions`. */
  readonly function: Uint32Array;
  /** The RVA of the instruction that completes the address. */
  readonly site: Uint32Array;
  /** The RVA used. */
  readonly address: Uint32Array;
  /** The RVA of the function or data item that it stands for or lies in. No function shares an RVA with a data item. */
  readonly target: Uint32Array;
  readonly access: Uint8Array;
  /** Which of the instruction's fields holds the address or a part of it; -1 for none. */
  readonly field: Int8Array;
}

export interface DataItem {
  readonly address: Rva;
  readonly size: number;
  /** Demangled, or the kind's prefix and the address in hex. */
  readonly name: string;
  readonly symbol: string | null;
  /** Its other symbols, as the file spells them and demangled. Absent if it has none. */
  readonly aliases?: readonly string[];
  readonly exported?: true;
  readonly kind: 'variable' | 'string' | 'jump_table' | 'vtable' | 'literal';
  /** Of a string. */
  readonly text: string | null;
  /** Of a string. `cfstring` and `nsstring` are objects that point at their text. Null in a run of format 1. */
  readonly encoding: TextEncoding | 'cfstring' | 'nsstring' | null;
}

/** The pointers that data items hold, as RVAs. Unique in and sorted by item and site. */
export interface Pointers {
  readonly item: Uint32Array;
  readonly site: Uint32Array;
  /** Where it leads. That of a pointer to a function is the function's own. */
  readonly address: Uint32Array;
  /** The function or data item that it stands for or leads into. */
  readonly target: Uint32Array;
}

export const USAGES = ['code', 'data', 'padding', 'unused'] as const;

/** Ranges that tile the mapped bytes, by address. The same blocks and data items use every byte of one. */
export interface Extents {
  readonly address: Uint32Array;
  readonly size: Uint32Array;
  readonly usage: Uint8Array;
  /** Pairs of an extent's index and the index of a block that covers it, sorted. */
  readonly blockUses: { readonly extent: Uint32Array; readonly block: Uint32Array };
  /** The same for data items. */
  readonly dataUses: { readonly extent: Uint32Array; readonly data: Uint32Array };
}

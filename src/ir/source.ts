import type { Rva } from '../base/address.js';
import type { Mode } from '../isa/isa.js';
import type { CALL_KINDS, DataItem, FLOW_KINDS, ProgramFunction } from '../partition/program.js';

/** A run's graph, read a function at a time, so that a question about one costs nothing for the others. */
export interface Source {
  functionAt(address: Rva): FunctionFacts | undefined;
  /** The function that stands for an import: its stub, or without one its slot. */
  importNamed(symbol: string): Rva | undefined;
  bodyOf(address: Rva): Body;
  /** The functions that it calls or jumps to, each once. */
  calleesOf(address: Rva): readonly Rva[];
  /** At most `limit` of the instructions that call or jump to it, by their functions' addresses. */
  callsOf(address: Rva, limit?: number): readonly CallSite[];
  /** The block that holds an instruction. */
  blockAt(site: Rva): StoredBlock | undefined;
  /** The data item that an address lies in. */
  dataAt(address: Rva): DataItem | undefined;
}

export type FunctionFacts = Pick<
  ProgramFunction,
  'address' | 'name' | 'symbol' | 'kind' | 'mayReturn' | 'instructionCount'
>;

export interface StoredBlock {
  readonly address: Rva;
  readonly size: number;
  readonly mode: Mode;
  readonly isComplete: boolean;
}

export interface CallSite {
  readonly caller: Rva;
  readonly site: Rva;
  readonly callee: Rva;
  readonly kind: (typeof CALL_KINDS)[number];
}

/** Each list is in address order. */
export interface Body {
  readonly blocks: readonly StoredBlock[];
  readonly flows: readonly { readonly source: Rva; readonly target: Rva; readonly kind: (typeof FLOW_KINDS)[number] }[];
  readonly calls: readonly CallSite[];
  /** The addresses that its instructions take, which tells those from numbers where no relocation does. */
  readonly addresses: readonly Rva[];
}

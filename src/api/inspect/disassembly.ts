/** One function's instructions, by block. */
export interface Disassembly {
  readonly run: string;
  readonly name: string;
  /** The name as the file spells it, if it does. */
  readonly symbol: string | null;
  readonly comment: string | null;
  readonly address: bigint;
  readonly size: number;
  /** `code`, `thunk` or `import`. */
  readonly kind: string;
  readonly mayReturn: boolean;
  /** In address order, so the entry block need not be first. None for an import without a stub. */
  readonly blocks: readonly DisassembledBlock[];
}

export interface DisassembledBlock {
  readonly address: bigint;
  readonly size: number;
  /** What `symbolicOperands` calls it: the function's name, or `loc_<hex>`. */
  readonly label: string;
  /** All of its successors are known. */
  readonly complete: boolean;
  /** `kind` is that of the `FLOWS` relationship. */
  readonly successors: readonly { readonly address: bigint; readonly kind: string }[];
  readonly instructions: readonly DisassembledInstruction[];
}

export interface DisassembledInstruction {
  readonly address: bigint;
  /** In hex. */
  readonly bytes: string;
  readonly mnemonic: string;
  readonly operands: string;
  /** The operands with names in place of the addresses in them. */
  readonly symbolicOperands: string;
  readonly targets: readonly InstructionTarget[];
  /** The line that it was compiled from, if the binary or its debug file says. */
  readonly source?: { readonly file: string; readonly line: number };
}

/** A function that an instruction calls, or a function or data item that it refers to. */
export interface InstructionTarget {
  readonly address: bigint;
  /** With an offset, as in `stats+0x8`, if the address is inside the item. */
  readonly name: string;
  /** `call`, `tail` or `indirect` for a call; `read`, `write` or `address` for a reference. */
  readonly kind: string;
  /** Of a string. */
  readonly text: string | null;
}

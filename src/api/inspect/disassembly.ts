export interface DisassembleOptions {
  /** Also recover each call's arguments and the stack variables, which takes longer. */
  readonly values?: boolean;
}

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
  /** With `values`: the variables that debug information names, and the objects whose address is taken. By offset. */
  readonly locals?: readonly StackVariable[];
  /** With `values`: where those say less than the code does, as sentences. */
  readonly limits?: readonly string[];
}

export interface StackVariable {
  readonly name: string;
  /** From the stack pointer at the function's entry. */
  readonly offset: number;
  readonly size: number;
  /** Debug information gives its size. If not, it may be smaller. */
  readonly exact: boolean;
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
  /** With `values`: the call that it makes, with its arguments, as C. */
  readonly call?: string;
  /** With `values`: the stack variable that it refers to, with an offset as in `line+0x8` if that is inside it. */
  readonly variable?: string;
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

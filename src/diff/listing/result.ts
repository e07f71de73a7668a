import type { ChangeKind } from '../compare/changes.js';
import type { DiffedFunction, DiffStatus, FunctionDiff } from '../result.js';

/** Two versions of a function side by side. One that was added or removed has a single side. */
export interface DiffListing {
  readonly status: DiffStatus;
  readonly old: ListedFunction | null;
  readonly new: ListedFunction | null;
  readonly changes: readonly ChangeKind[];
  /** In the order of the new function. None for an import without a stub. */
  readonly rows: readonly DiffRow[];
}

export interface ListedFunction extends DiffedFunction {
  readonly run: string;
  /** Between blocks, by their labels. `kind` is that of the `FLOWS` relationship. */
  readonly flows: readonly { readonly from: string; readonly to: string; readonly kind: string }[];
}

export interface DiffRow {
  /** An instruction that only builds an address may be `equal` although its sides differ, or one is null. */
  readonly status: 'equal' | 'changed' | 'added' | 'removed';
  readonly changes: readonly ChangeKind[];
  /** It starts a block that stood elsewhere among the others in the old function. */
  readonly moved: boolean;
  readonly old: DiffLine | null;
  readonly new: DiffLine | null;
}

/** An instruction; or, after the one that uses it, an entry of a jump table (`.case`) or a piece of data (`.data`). */
export interface DiffLine {
  /** Null unless it is an instruction. */
  readonly address: bigint | null;
  /** The label of its block, which the corresponding block of the other side shares. */
  readonly block: string;
  readonly startsBlock: boolean;
  readonly mnemonic: string;
  /** With what each address points to in its place, so code that only moved reads the same on both sides. */
  readonly operands: string;
}

/** Lists any function of two compared runs, with no more work than that function takes. */
export interface DiffListings {
  /** By the name, symbol or entry address that it has in either run. `old:` or `new:` before it says in which. */
  find(target: string | bigint): DiffListing;
  /** For an entry of `Diff.functions`. */
  of(entry: Pick<FunctionDiff, 'old' | 'new'>): DiffListing;
}

import type { Rva } from '../base/address.js';
import type { Progress } from '../base/diagnostics.js';
import type { ConfiguredEffect } from '../effects/library.js';
import type { Isa } from '../isa/isa.js';
import type { Image } from '../load/image.js';
import type { Program } from '../partition/program.js';

/** The program, or one of its libraries. */
export interface UnitInput {
  readonly image: Image;
  readonly isa: Isa;
  readonly program: Program;
  /** Where its imported functions are defined, by the import's address in `program`. */
  readonly links?: ReadonlyMap<Rva, { readonly unit: number; readonly function: Rva }>;
}

/** A function or a variable of the program, by its name, its symbol or its RVA. */
export type Named = string | Rva;

export interface ConcurrencyOptions {
  /** Code that runs as a thread although nothing is seen to start it, such as a task or an interrupt handler. */
  readonly threads?: readonly {
    readonly function: Named;
    readonly name?: string;
    readonly multiple?: boolean;
    readonly holds?: string;
  }[];
  /** These win over the built-in table, and over the function's own code. */
  readonly effects?: readonly ConfiguredEffect[];
  readonly conflictFree?: readonly Named[];
  readonly onProgress?: (progress: Progress) => void;
}

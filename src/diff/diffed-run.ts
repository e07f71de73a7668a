import type { Image } from '../load/image.js';
import type { Program } from '../partition/program.js';

/** One side of a diff, for the parts that print its names and addresses. */
export interface DiffedRun {
  /** `base` is the address of RVA 0, in two's complement. */
  readonly run: { readonly name: string; readonly base: number };
  readonly image: Image;
  readonly program: Program;
}

export interface AnalyzeOptions {
  /** By default the file's name. If another run has it, it gets a number, as in `name@2`. */
  readonly name?: string;
  /** Where to load a raw image, or a relocatable binary. `auto` works out a raw image's address from its pointers. */
  readonly base?: bigint | 'auto';
  /** The machine of a raw image, or the slice of a fat file: `x86-64`, `x86`, `aarch64`, `arm` or `thumb`. */
  readonly arch?: string;
  /** The path of a separate debug file. Without it, one is looked for by build id and debug link. */
  readonly debugFile?: string;
  /** Turns ways of finding functions on and off, as in `+pattern,-unwind`. */
  readonly search?: string;
  /** The path of a YAML file of facts that win over the analysis. */
  readonly config?: string;
  /** Also analyses the libraries that it needs, and links its imports to them. Each of the next three implies it. */
  readonly withLibraries?: boolean;
  /** Folders to search for libraries. */
  readonly libraryPath?: readonly string[];
  /** The folder that stands for `/`. No library or debug file is looked for outside it. */
  readonly sysroot?: string;
  /** Libraries whose definitions come before those of the others. */
  readonly preload?: readonly string[];
  /** Also finds its threads, segments and conflicts, which is otherwise done when they are first needed. */
  readonly conflicts?: boolean;
}

export interface AnalyzeAllOptions extends AnalyzeOptions {
  /** How many files to analyse at once. By default, one for each core. */
  readonly jobs?: number;
  /** A `redis://` URL. The binaries of the one folder are then analysed by workers. Needs the package `bullmq`. */
  readonly queue?: string;
}

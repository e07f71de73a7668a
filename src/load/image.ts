import type { Rva } from '../base/address.js';
import type { Memory } from './memory.js';

export type Arch = 'x86-64' | 'x86' | 'aarch64' | 'arm';

export type Format = 'elf' | 'pe' | 'macho' | 'raw' | 'ihex' | 'srec';

/** Whose calling conventions the code follows. */
export type Platform = 'sysv' | 'windows' | 'darwin';

export const HARDENINGS = ['pie', 'nx', 'relro', 'bind_now', 'canary', 'fortify', 'cfi'] as const;

export type Hardening = (typeof HARDENINGS)[number];

/** A binary as its system's loader would map it, in terms that no file format owns. */
export interface Image {
  readonly format: Format;
  readonly arch: Arch;
  readonly platform: Platform;
  /** How the code departs from the platform's convention: Go's with registers or without, or floats as integers. */
  readonly abi?: 'go' | 'go-stack' | 'soft-float';
  /** The functions that Go's table lists. A Go `abi` holds for these, and not for C code that is linked in. */
  readonly goCode?: { readonly start: Rva; readonly end: Rva };
  readonly kind: 'executable' | 'library' | 'object' | 'firmware';
  /** The address of RVA 0. `signedAddress(base)` plus any RVA is a safe integer of the same sign. */
  readonly base: bigint;
  /** The image can move, so every absolute address in it is in `pointers` and any other number is no address. */
  readonly relocatable: boolean;
  readonly entry: Rva | null;
  /** Mapped bytes, with relocations applied for `base`. */
  readonly memory: Memory;
  /** Mapped sections by address, none overlapping. A file without sections has one for each segment. */
  readonly sections: readonly Section[];
  /** Defined symbols by address; of several at one address, the best name comes first. */
  readonly symbols: readonly ImageSymbol[];
  /** Jump tables and literals that the file marks among its code, by address. They have no names. */
  readonly dataInCode?: readonly { readonly address: Rva; readonly size: number }[];
  readonly imports: readonly Import[];
  /** Relocated words that hold an address inside this image: site to target. A Thumb target keeps its low bit. */
  readonly pointers: ReadonlyMap<Rva, Rva>;
  /** Slots that are filled at load time by calling a resolver (IFUNC): slot to resolver. */
  readonly resolvedSlots: ReadonlyMap<Rva, Rva>;
  /** The address that position-independent stubs find their slots from (the GOT). */
  readonly slotBase?: Rva;
  /** Variables of libraries that the loader moves into this image, where those libraries go on using them. */
  readonly copiedVariables?: readonly Rva[];
  readonly threadStorage?: ThreadStorage;
  /** By address. */
  readonly linkedRecords?: readonly LinkedRecord[];
  /** Code that the format says is entered from outside, other than symbols and unwind data. */
  readonly entries: readonly CodeEntry[];
  /** The `table` entries are all the functions that there are, so each reaches to the next. */
  readonly listsAllFunctions?: boolean;
  /** By start address. */
  readonly unwind: readonly UnwindRange[];
  /** The landing pads of `unwind` that the runtime calls, and that return to it. */
  readonly funclets?: ReadonlyMap<Rva, Pad['kind']>;
  /** Present where functions register their exception tables as they run: the table at `address`, if one is there. */
  frameTableAt?(address: Rva): FrameTable | undefined;
  /** Instructions that the system rewrites, or steps in for. */
  readonly patchSites?: readonly PatchSite[];
  /** Names of the libraries that it needs, in search order. */
  readonly libraries: readonly string[];
  readonly linkage?: Linkage;
  /** The defences that its headers declare. Others show only in its symbols and its code. */
  readonly hardening?: readonly Hardening[];
  /** All of its code is Thumb, as on a Cortex-M. */
  readonly thumb?: boolean;
  /** Present when there is line information, which is read as it is asked for. Inlined code gives its own line. */
  sourceAt?(address: Rva): SourceLine | undefined;
  /** Present when there is debug information, which is read as it is asked for. */
  frameAt?(entry: Rva): FrameInfo | undefined;
}

/** What the debug information says of one function. */
export interface FrameInfo {
  /** In the order of the declaration, which a compiler's specialised copy need not keep. Empty for one without a name. */
  readonly parameters: readonly string[];
  readonly variadic: boolean;
  /**
   * Those that live in the frame, by their offset from the stack pointer at the entry. Variables of different blocks
   * may overlap. One whose place is not certain is left out.
   */
  readonly variables: readonly { readonly name: string; readonly offset: number; readonly size: number }[];
}

/** The block of variables of which each thread has its own copy. Offsets count from its start. */
export interface ThreadStorage {
  /** Where the first values are. Beyond `initialised` bytes they are zero. */
  readonly template: Rva;
  readonly initialised: number;
  readonly size: number;
  /** Where the thread pointer points, if the linker knew. */
  readonly pointerOffset?: number;
  readonly symbols: readonly { readonly name: string; readonly offset: number; readonly size: number }[];
  /** By address. */
  readonly slots: ReadonlyMap<Rva, ThreadSlot>;
}

/** Words through which code finds a thread-local variable. */
export interface ThreadSlot {
  /**
   * An `offset` is the distance from the thread pointer, and a `descriptor` has a function that returns that. An
   * `index` is the argument of `__tls_get_addr`. An `accessor` has a function that returns the address.
   */
  readonly kind: 'offset' | 'descriptor' | 'index' | 'accessor';
  /** Its offset in the block, or the name of one that is imported. */
  readonly variable: number | string;
}

/** Data that holds addresses as RVAs of four bytes, which need no relocation. */
export interface LinkedRecord {
  readonly address: Rva;
  readonly size: number;
  /** Site to target. */
  readonly links: ReadonlyMap<Rva, Rva>;
}

export interface SourceLine {
  /** As the compiler saw it. */
  readonly file: string;
  readonly line: number;
}

/** What a file tells the system's loader about finding libraries. Paths keep `$ORIGIN` and `@loader_path`. */
export interface Linkage {
  /** The name that other files need it by: DT_SONAME, or a Mach-O install name. */
  readonly soname?: string;
  /** Folders that also serve the libraries which it loads: DT_RPATH, LC_RPATH. */
  readonly rpath: readonly string[];
  /** Folders for its own needs only: DT_RUNPATH. */
  readonly runpath: readonly string[];
}

export interface Section {
  readonly name: string;
  readonly address: Rva;
  readonly size: number;
  /** Such as `r-x`. */
  readonly permissions: string;
  /** Null where the loader zero-fills it. */
  readonly fileOffset: number | null;
  /**
   * `stubs` are the linker's jumps to imports, `slots` the pointers that those go through (GOT, import address
   * table), and `metadata` is tables for the loader or the unwinder. `code` may have data between its functions.
   */
  readonly role: 'code' | 'stubs' | 'slots' | 'data' | 'metadata';
}

export interface ImageSymbol {
  /** As the file spells it, mangled, without a version suffix. */
  readonly name: string;
  /** Without the Thumb bit. */
  readonly address: Rva;
  /** 0 when unknown. */
  readonly size: number;
  /** A `resolver` picks an implementation at load time (IFUNC). A `label` has no type. */
  readonly kind: 'function' | 'resolver' | 'data' | 'label';
  readonly exported: boolean;
  /** An older version of its name, kept for programs that were linked long ago. */
  readonly superseded?: true;
  /** The ELF symbol versions that it is exported under. */
  readonly versions?: readonly string[];
  /** The number that a PE export can also be imported by. */
  readonly ordinal?: number;
  /** On ARM, whether the code is Thumb; absent when the file does not say. */
  readonly thumb?: boolean;
}

export interface Import {
  /** Mangled, without a version suffix. */
  readonly name: string;
  readonly library: string | null;
  /** The ELF symbol version that it asks for. */
  readonly version?: string;
  /** `unknown` when the file gives it no type. */
  readonly kind: 'function' | 'data' | 'unknown';
  /** Pointer-sized words that receive its address, those in a `slots` section first. Never empty. */
  readonly slots: readonly ImportSlot[];
}

export interface ImportSlot {
  readonly address: Rva;
  /** Added to the import's address, as when a slot points into a vtable. */
  readonly addend: number;
  /** The code that the slot points at until the first call binds it. */
  readonly lazyEntry?: Rva;
}

export interface CodeEntry {
  /** Without the Thumb bit. */
  readonly address: Rva;
  /** `table` is a list of function starts kept by the linker; `vector` is an interrupt vector. */
  readonly reason: 'entry' | 'main' | 'initializer' | 'finalizer' | 'tls_callback' | 'table' | 'vector';
  readonly thumb?: boolean;
}

export type PatchSite = { readonly address: Rva } /** A no-op or a jump to `target`, as a key is set. */ & (
  | { readonly kind: 'branch'; readonly target: Rva }
  /** If the instruction faults, execution goes on at `target`. */
  | { readonly kind: 'fault'; readonly target: Rva }
  /** A trap that execution goes on after. */
  | { readonly kind: 'warning' }
  /** On some processors, the `size` bytes give way to other code, or to no-ops if that has no size. */
  | { readonly kind: 'alternative'; readonly size: number; readonly replacement: Rva; readonly replacementSize: number }
  /** A jump to the function that the variable at `pointer` holds. */
  | { readonly kind: 'trampoline'; readonly pointer: Rva }
  /** The first of the no-ops at a function's start, or before it, that a tracer may overwrite. */
  | { readonly kind: 'entry' }
);

/** Code that one unwind record describes: a function, or a detached part of one. */
export interface UnwindRange {
  readonly start: Rva;
  readonly end: Rva;
  /** At `start` a frame is already set up or registers are saved, so no call enters here. */
  readonly fragment: boolean;
  /** The function that it is a part of, when the format says so. */
  readonly parent?: Rva;
  /** The start of the range whose record comes just before this one's, where records are in the compiler's order. */
  readonly follows?: Rva;
  /** The record may cover several functions, or data: only `start` is to be believed. */
  readonly merged?: boolean;
  /** By start address. They overlap where a throw can lead to several places, as in a PE file. */
  readonly handlers: readonly Handler[];
}

/** What a throw leads to in each of the numbered states that a function notes in its frame. */
export interface FrameTable {
  /** A table of `__try` scopes does not say where it ends, so its later states may be another function's. */
  readonly kind: 'objects' | 'scopes';
  readonly states: readonly ThrowState[];
}

export interface ThrowState {
  /** The state around it, which a throw leads to next; negative for none. */
  readonly next: number;
  readonly pads: readonly Pad[];
}

export interface Pad {
  readonly address: Rva;
  /**
   * The runtime calls a `cleanup`, a `filter` or a `catch`, and gets from a `catch` the address to go on at.
   * At a `resume`, the function itself goes on.
   */
  readonly kind: 'cleanup' | 'filter' | 'catch' | 'resume';
}

/** An exception thrown from within [start, end) continues at `landingPad`. */
export interface Handler {
  readonly start: Rva;
  readonly end: Rva;
  readonly landingPad: Rva;
}

import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import { type Flow, type Mode, THUMB } from '../../isa/isa.js';
import type { Import } from '../../load/image.js';
import type { ACCESSES, FLOW_KINDS, Reason } from '../program.js';

export const NOWHERE = -1;
export const NO_ADDRESSES: readonly Rva[] = [];

/**
 * The same number, as a small integer if it fits one. A single address that arrives as a double makes the engine
 * box that field in every block.
 */
export function compact(address: Rva): Rva {
  return address === (address | 0) ? address | 0 : address;
}

/** What few blocks have. */
interface Rarities {
  readonly fallsInto: Rva;
  readonly landingPads: readonly Rva[];
  readonly told: readonly Rva[] | undefined;
}

const ORDINARY: Rarities = { fallsInto: NOWHERE, landingPads: NO_ADDRESSES, told: undefined };

/** The bits of a block's state. Its `endMode` lies above them. */
const CONDITIONAL = 1;
const CONTINUES = 2;
const BALANCED = 4;
const TARGET_IS_THUMB = 8;
const END_MODE_SHIFT = 4;

/**
 * A block of one routine. Blocks that routines share are made one at the end.
 * There are millions, and each field takes eight bytes, so the small and the rare ones are packed.
 */
export class Block {
  /** Equal to `start` until it is traced, and afterwards if nothing could be decoded. */
  end: Rva = 0;
  /** Of its last instruction. */
  last: Rva = 0;
  start: Rva = 0;
  mode: Mode = 0;
  /** `invalid`: the bytes at `end` are no instruction. */
  exit: Flow | 'invalid' = 'next';
  /** Of a direct jump or call. */
  target: Rva = NOWHERE;
  /** Its position in whatever list of blocks is being worked on. */
  index = 0;
  private state = 0;
  private rarities = ORDINARY;

  constructor(start: Rva, mode: Mode) {
    this.start = compact(start);
    this.end = this.start;
    this.last = this.start;
    this.mode = mode | 0;
  }

  /** The mode at `end`. */
  get endMode(): Mode {
    return this.state >> END_MODE_SHIFT;
  }
  set endMode(mode: Mode) {
    this.state = (mode << END_MODE_SHIFT) | (this.state & ((1 << END_MODE_SHIFT) - 1));
  }

  get targetMode(): Mode {
    return this.state & TARGET_IS_THUMB ? THUMB : 0;
  }
  set targetMode(mode: Mode) {
    this.setBit(TARGET_IS_THUMB, mode === THUMB);
  }

  get conditional(): boolean {
    return (this.state & CONDITIONAL) !== 0;
  }
  set conditional(value: boolean) {
    this.setBit(CONDITIONAL, value);
  }

  /** Execution can go on at `end`. */
  get continues(): boolean {
    return (this.state & CONTINUES) !== 0;
  }
  set continues(value: boolean) {
    this.setBit(CONTINUES, value);
  }

  /** At its end the stack is as the function found it. Known only after flow analysis. */
  get balanced(): boolean {
    return (this.state & BALANCED) !== 0;
  }
  set balanced(value: boolean) {
    this.setBit(BALANCED, value);
  }

  /** The other function that it runs on into, over nothing but padding. */
  get fallsInto(): Rva {
    return this.rarities.fallsInto;
  }
  set fallsInto(fallsInto: Rva) {
    if (fallsInto !== this.fallsInto) this.rarities = { ...this.rarities, fallsInto };
  }

  get landingPads(): readonly Rva[] {
    return this.rarities.landingPads;
  }
  set landingPads(landingPads: readonly Rva[]) {
    if (landingPads !== this.landingPads) this.rarities = { ...this.rarities, landingPads };
  }

  /** Where the user says that it jumps to. */
  get told(): readonly Rva[] | undefined {
    return this.rarities.told;
  }
  set told(told: readonly Rva[] | undefined) {
    if (told !== this.told) this.rarities = { ...this.rarities, told };
  }

  /** It ends in a call or a trap that execution is not known to come back from. */
  get isDeadEnd(): boolean {
    return (this.exit === 'call' || this.exit === 'halt') && !this.continues && !this.told;
  }

  get isIndirect(): boolean {
    return (this.exit === 'call' || (this.exit === 'jump' && !this.told)) && this.target === NOWHERE;
  }

  private setBit(bit: number, value: boolean): void {
    this.state = value ? this.state | bit : this.state & ~bit;
  }
}

/** An address that an instruction uses. */
export interface Use {
  readonly site: Rva;
  readonly address: Rva;
  readonly access: (typeof ACCESSES)[number];
  readonly field: number;
  /** The bytes read or written. */
  readonly size: number;
}

/** Where an indirect jump or call goes. */
export interface Resolution {
  /** Code, or the first slots of imports. */
  readonly targets: readonly { readonly address: Rva; readonly mode: Mode }[];
  readonly complete: boolean;
  /** It has one fixed target, like a direct jump or call. */
  readonly fixed: boolean;
  /** Its targets are functions, not places in the function that jumps. */
  readonly leaves: boolean;
  /** `guessed` if no check in the code shows where the table ends. */
  readonly tables: readonly { readonly address: Rva; readonly size: number; readonly guessed: boolean }[];
  /** Of a switch: the values that lead to each target, ascending. */
  readonly cases?: ReadonlyMap<Rva, readonly number[]>;
}

export type FlowKind = (typeof FLOW_KINDS)[number];

/** A block that goes on, or makes its routine return, once another routine is found to return. */
export interface Waiter {
  readonly routine: Routine;
  readonly block: Block;
  readonly generation: number;
}

/** A function while it is being discovered. */
export class Routine {
  readonly reasons: Reason[] = [];
  blocks = new Map<Rva, Block>();
  /** Where its code runs into bytes that are no instruction. */
  undecodable = NO_ADDRESSES;
  /** Blocks that are not traced yet. */
  pending: Block[] = [];
  /** Code that belongs to it although no known edge leads there. */
  readonly orphans: { readonly address: Rva; readonly mode: Mode }[] = [];
  /** The size of its longest block, which bounds the search for the block that holds an address. */
  longest = 0;
  /** The starts of its blocks before its entry lie in [lowest, lastBelow], and the others in [address, highest]. */
  lowest = Number.POSITIVE_INFINITY;
  lastBelow = NOWHERE;
  highest = NOWHERE;
  /** The end of its unwind range, or its address if it has none. */
  homeEnd: Rva;
  mayReturn = false;
  /** `mayReturn` is a given, whatever its code says. */
  returnIsFixed = false;
  /** The arguments that it takes off the stack as it returns, in bytes. */
  popped = 0;
  waiters: Waiter[] = [];
  /** How many of its blocks wait for other routines. */
  waits = 0;
  /** Counts fresh starts, so that what waited before one is ignored. */
  generation = 0;
  needsFlowAnalysis = false;
  analyses = 0;
  hasIndirectJump = false;
  /** Nothing short of following constants through the whole function will do. */
  needsConstants = false;
  /** It uses the address of code, or of a pointer to code. Without that, no analysis finds what it calls. */
  handlesCodePointers = false;
  /** Addresses that it puts together over several instructions. */
  uses: readonly Use[] = [];
  /** Its position among the program's functions. */
  index = NOWHERE;

  constructor(
    readonly address: Rva,
    readonly mode: Mode,
    /** An import has no blocks, and the address of its first slot. */
    readonly imported?: Import,
  ) {
    this.homeEnd = address;
  }

  addReason(reason: Reason): void {
    if (!this.reasons.includes(reason)) this.reasons.push(reason);
  }

  noteBlockAt(start: Rva): void {
    if (start >= this.address) this.highest = Math.max(this.highest, start);
    else [this.lowest, this.lastBelow] = [Math.min(this.lowest, start), Math.max(this.lastBelow, start)];
  }

  /** One of the ascending `addresses` may lie in one of its blocks. */
  mayHold(addresses: ArrayLike<number>): boolean {
    const holds = (low: Rva, high: Rva) => (addresses[floorIndex(addresses, high + this.longest)] ?? NOWHERE) >= low;
    return holds(this.address, this.highest) || holds(this.lowest, this.lastBelow);
  }

  sortedBlocks(): Block[] {
    const blocks: Block[] = [];
    for (const block of this.blocks.values()) if (block.end > block.start) blocks.push(block);
    return blocks.sort((a, b) => a.start - b.start);
  }

  /** Its block that starts at `address`, unless that is empty. */
  blockAt(address: Rva): Block | undefined {
    const block = address === NOWHERE ? undefined : this.blocks.get(address);
    return block && block.end > block.start ? block : undefined;
  }
}

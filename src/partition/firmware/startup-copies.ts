import type { Rva } from '../../base/address.js';
import { ConcreteMachine } from '../../dataflow/concrete-machine.js';
import type { ImageView } from '../../dataflow/image-view.js';
import { type Mode, THUMB } from '../../isa/isa.js';

/** Bytes of the image that start-up code copies to RAM. */
export interface StartupCopy {
  readonly from: Rva;
  /** An absolute address, since it may lie below the image. */
  readonly to: number;
  size: number;
  /** It comes after start-up's first copy and a branch that had to be guessed, so perhaps it does not always happen. */
  readonly isLate: boolean;
}

/** Steps that copy nothing. The second counts from the last copy. */
const MAX_STEPS = { all: 40_000, afterCopy: 4000 };
/** A loop that goes round this often without copying is left: it waits, or clears memory. */
const MAX_IDLE_ROUNDS = 32;
/** The stack pointer moves further than this only to another stack. */
const LARGEST_FRAME = 0x4000;
/** A push stores before it moves the stack pointer. */
const LARGEST_PUSH = 64;
/** The regions of a Cortex-M's address map that hold devices. */
const isDevice = (address: number) => (address >= 0x40000000 && address < 0x60000000) || address >= 0xa0000000;

/** Follows a Cortex-M's reset handler, through whatever loops, tables and `memcpy` it copies with. */
export function findStartupCopies(view: ImageView, reset: Rva, stackTop: number): StartupCopy[] {
  const { memory, entries, symbols } = view.image;
  const startup = new Startup(view, stackTop);
  startup.run(reset);
  const copies: StartupCopy[] = [];
  for (const [to, { from, isLate }] of [...startup.copied].sort(([a], [b]) => a - b)) {
    const last = copies.at(-1);
    if (last && last.to + last.size === to && last.from + last.size === from) last.size++;
    else copies.push({ from, to, size: 1, isLate });
  }
  // A copy of the vector table is generous, and takes code along that runs where it is.
  const inPlace = [...startup.visited, ...[...entries, ...symbols].map(({ address }) => address)];
  return copies.filter(
    ({ from, size }) =>
      size >= view.isa.pointerSize &&
      memory.bytesAt(from, size).length === size &&
      !inPlace.some((address) => address >= from && address < from + size),
  );
}

class Startup {
  /** By the address that each byte is first copied to. */
  readonly copied = new Map<number, { from: Rva; isLate: boolean }>();
  readonly visited = new Set<Rva>();
  private readonly machine: ConcreteMachine;
  private readonly frames: { next: Rva; registers: ConcreteMachine['registers'] }[] = [];
  /** How each transfer went last, and how often in a row since the last copy. */
  private readonly history = new Map<Rva, { taken: boolean; rounds: number }>();
  private steps = 0;
  private stepsAtCopy: number | undefined;
  private isLate = false;

  constructor(
    private readonly view: ImageView,
    private stackTop: number,
  ) {
    this.machine = new ConcreteMachine(view);
    this.machine.registers[view.isa.stackPointer] = stackTop;
    this.machine.onCopy = (from, to, size) => this.noteCopy(from - view.origin, to, size);
  }

  run(reset: Rva): void {
    const { view, machine, frames } = this;
    let address: Rva | undefined = reset;
    for (let mode: Mode = THUMB; address !== undefined && this.hasStepsLeft(); ) {
      const site: Rva = address;
      const shape = view.image.memory.segmentAt(site)?.executable ? view.decode(site, mode) : null;
      const stack = machine.registers[view.isa.stackPointer];
      mode = view.decoder.nextMode;
      this.visited.add(site);
      const target = shape ? machine.step(shape, site, (holds) => this.decide(site, holds)) : undefined;
      const moved = machine.registers[view.isa.stackPointer] ?? this.stackTop;
      if (moved > this.stackTop || Math.abs(moved - (stack ?? 0)) > LARGEST_FRAME) this.stackTop = moved;
      address = site + (shape?.size ?? 0);
      if (target === null) continue;
      mode = THUMB;
      if (shape?.flow === 'call') frames.push({ next: address, registers: [...machine.registers] });
      const isStuck = shape?.flow === 'jump' && !shape.conditional && this.count(site, true) > 2 * MAX_IDLE_ROUNDS;
      address = target === undefined || isStuck ? this.giveUpCallee() : target - (target & THUMB) - view.origin;
      if (address === frames.at(-1)?.next) frames.pop();
    }
  }

  private hasStepsLeft(): boolean {
    return ++this.steps < MAX_STEPS.all && this.steps - (this.stepsAtCopy ?? this.steps) < MAX_STEPS.afterCopy;
  }

  /** Goes on as if the innermost call had returned. */
  private giveUpCallee(): Rva | undefined {
    const frame = this.frames.pop();
    if (!frame) return undefined;
    const { convention, stackPointer } = this.view.isa;
    const isKept = (register: number) => register === stackPointer || convention.preserved.includes(register);
    this.machine.registers = frame.registers.map((value, register) => (isKept(register) ? value : undefined));
    return frame.next;
  }

  /** A branch on a device's state goes each way in turn, which ends any loop that polls. */
  private decide(site: Rva, holds: boolean | undefined): boolean {
    this.isLate ||= holds === undefined && this.copied.size > 0;
    const taken = holds ?? this.history.get(site)?.taken === false;
    if (this.count(site, taken) <= MAX_IDLE_ROUNDS) return taken;
    this.count(site, !taken);
    return !taken;
  }

  private count(site: Rva, taken: boolean): number {
    const before = this.history.get(site);
    const rounds = before?.taken === taken ? before.rounds + 1 : 1;
    this.history.set(site, { taken, rounds });
    return rounds;
  }

  private noteCopy(from: Rva, to: number, size: number): void {
    const { view, copied, isLate } = this;
    const stack = this.machine.registers[view.isa.stackPointer] ?? this.stackTop;
    const isImage = view.image.memory.segmentAt(to - view.origin)?.writable === false;
    if (copied.has(to) || isImage || isDevice(to) || (to >= stack - LARGEST_PUSH && to < this.stackTop)) return;
    for (let i = 0; i < size; i++) if (!copied.has(to + i)) copied.set(to + i, { from: from + i, isLate });
    // The steps of a loop that copies are free: the image's size bounds them.
    const sinceCopy = this.steps - (this.stepsAtCopy ?? this.steps);
    if (sinceCopy < MAX_IDLE_ROUNDS && copied.size < view.image.memory.segmentAt(from)!.size) this.steps -= sinceCopy;
    this.stepsAtCopy = this.steps;
    this.history.clear();
  }
}

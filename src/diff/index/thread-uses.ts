import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Shape } from '../../isa/isa.js';
import { registersIn } from '../../isa/operands.js';
import type { Register } from '../../isa/ops.js';
import type { Program } from '../../partition/program.js';
import type { ThreadLocals } from './thread-locals.js';
import { ThreadMachine, type ThreadObserver, threadRegisters } from './thread-machine.js';
import { meet, REFERENCE, type ThreadValue, type Tracked } from './thread-values.js';

/** What an instruction has to do with thread-local variables. */
export interface ThreadUse {
  /** A bit for each field that is a part of a variable's offset. */
  fields: number;
  /** The literal or slot that it refers to is such a part. */
  refersToPart: boolean;
  variable?: { readonly address: Rva; size: number };
}

/** One function, as the search needs it. Blocks are indexes into `Program.blocks`. */
export interface ThreadScope {
  readonly blocks: Uint32Array;
  readonly entry: Rva;
  /** The address that the instruction at each site uses. */
  readonly references: ReadonlyMap<Rva, Rva>;
  /** Their addresses. */
  successors(block: number): readonly Rva[];
}

/** Finds the instructions that use thread-local variables, however their offsets are put together. */
export class ThreadUses {
  private readonly machine: ThreadMachine;
  private readonly pointers: readonly Register[];
  private readonly readsPointer = new Map<Shape, boolean>();

  constructor(
    private readonly view: ImageView,
    private readonly locals: ThreadLocals,
    private readonly blocks: Program['blocks'],
  ) {
    this.machine = new ThreadMachine(view, locals);
    this.pointers = threadRegisters(view);
  }

  /** By site. */
  of(scope: ThreadScope): ReadonlyMap<Rva, ThreadUse> {
    const collector = new Collector(this.locals);
    if (!this.isInvolved(scope)) return collector.finish();
    const states = this.propagate(scope);
    this.machine.observer = collector;
    for (const block of scope.blocks) this.run(block, states.get(block) ?? [], scope);
    this.machine.observer = undefined;
    return collector.finish();
  }

  private isInvolved({ blocks, references }: ThreadScope): boolean {
    let found = false;
    for (const address of references.values()) found ||= this.view.sectionAt(address)?.role === 'slots';
    const visit = (shape: Shape) => {
      if (!this.readsPointer.has(shape)) {
        const read = shape.ops.flatMap(registersIn);
        this.readsPointer.set(
          shape,
          this.pointers.some((register) => read.includes(register)),
        );
      }
      found ||= this.readsPointer.get(shape)!;
    };
    for (const block of blocks) if (!found) this.view.forEachInBlock(this.blocks, block, visit);
    return found;
  }

  /** What the registers hold at the start of each block that the entry reaches. */
  private propagate(scope: ThreadScope): Map<number, Tracked[]> {
    const byAddress = new Map(Array.from(scope.blocks, (block) => [this.blocks.address[block]!, block]));
    const entry = byAddress.get(scope.entry);
    const states = new Map<number, Tracked[]>(entry === undefined ? [] : [[entry, []]]);
    const waiting = new Set(states.keys());
    for (const block of waiting) {
      waiting.delete(block);
      const after = this.run(block, states.get(block)!, scope);
      for (const address of scope.successors(block)) {
        const next = byAddress.get(address);
        if (next === undefined) continue;
        const known = states.get(next);
        const met = known?.map((value, register) => meet(value, after[register])) ?? after;
        if (known?.every((value, register) => value === met[register])) continue;
        states.set(next, met);
        waiting.add(next);
      }
    }
    return states;
  }

  private run(block: number, state: readonly Tracked[], { references }: ThreadScope): Tracked[] {
    const { machine } = this;
    machine.registers = state.slice();
    this.view.forEachInBlock(this.blocks, block, (shape, site) => machine.step(shape, site, references.get(site)));
    return machine.registers;
  }
}

class Collector implements ThreadObserver {
  private readonly uses = new Map<Rva, ThreadUse>();
  /** The sites whose results are anchors for other addresses, and those whose results are used as they are. */
  private readonly anchors = new Set<Rva | undefined>();
  private readonly ends = new Set<Rva | undefined>();

  constructor(private readonly locals: ThreadLocals) {}

  accessed(site: Rva, address: ThreadValue, bytes: number): void {
    const known = this.uses.get(site)?.variable;
    const size = address.indexed ? 0 : bytes;
    // A pair or a vector is moved in several pieces.
    if (known) known.size = Math.max(known.size, size && this.locals.base + address.value + size - known.address);
    else this.note(site, address, size);
  }

  computed(site: Rva, address: ThreadValue): void {
    this.note(site, address, 0);
  }

  escaped({ origin }: ThreadValue): void {
    this.ends.add(origin);
  }

  consulted(site: Rva): void {
    this.at(site).refersToPart = true;
  }

  finish(): ReadonlyMap<Rva, ThreadUse> {
    for (const [site, use] of this.uses) if (this.anchors.has(site) && !this.ends.has(site)) use.variable = undefined;
    return this.uses;
  }

  private note(site: Rva, { value, parts, origin }: ThreadValue, size: number): void {
    const address = this.locals.base + value;
    if (!this.locals.has(address)) return;
    this.at(site).variable = { address, size };
    this.anchors.add(origin);
    for (const [from, field] of parts) {
      if (field === REFERENCE) this.at(from).refersToPart = true;
      else this.at(from).fields |= 1 << field;
    }
  }

  private at(site: Rva): ThreadUse {
    const use = this.uses.get(site) ?? { fields: 0, refersToPart: false };
    this.uses.set(site, use);
    return use;
  }
}

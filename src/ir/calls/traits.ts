import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Effect } from '../../effects/effect.js';
import type { Library } from '../../effects/library.js';
import { stackWords } from '../../effects/prototype.js';
import type { Convention } from '../../isa/isa.js';
import type { Register } from '../../isa/ops.js';
import { decodeBlock, type Instruction } from '../build/instructions.js';
import type { Source } from '../source.js';
import { allocatesByRegister, isFrameHelper } from './helpers.js';

/** A call that reaches more functions than this is taken to change all that its convention allows. */
const MOST_REACHED = 24;
const LONGEST_HELPER = 40;

interface Scan {
  /** Undefined if it calls something unknown. */
  readonly writes: ReadonlySet<Register> | undefined;
  /** What its returns take off the stack; undefined if it has none. */
  readonly pops: number | undefined;
  readonly allocates: boolean;
}

/** What a caller must know of its callees before it can be put into SSA form. None of it needs their own forms. */
export class Traits {
  private readonly scans = new Map<Rva, Scan>();
  private readonly effects = new Map<Rva, Effect | undefined>();
  private readonly changes = new Map<Rva, readonly Register[]>();
  private readonly volatile = new Map<Convention, readonly Register[]>();
  private readonly helpers = new Map<Rva, readonly Instruction[] | undefined>();

  constructor(
    readonly view: ImageView,
    readonly source: Source,
    private readonly library: Library,
  ) {}

  conventionAt(address: Rva): Convention {
    const { image, isa } = this.view;
    const isOutside =
      image.abi !== 'soft-float' && image.goCode && (address < image.goCode.start || address >= image.goCode.end);
    return (image.abi && !isOutside && isa.variants[image.abi]) || isa.convention;
  }

  effectOf(callees: readonly Rva[]): Effect | undefined {
    if (callees.length !== 1) return undefined;
    const address = callees[0]!;
    if (!this.effects.has(address)) {
      const callee = this.source.functionAt(address);
      this.effects.set(address, callee && this.library.effectOf(callee));
    }
    return this.effects.get(address);
  }

  /** Whether there is code to learn from. */
  isLocal(callee: Rva): boolean {
    return (this.source.functionAt(callee)?.kind ?? 'import') !== 'import';
  }

  /** The registers that a call may change. A compiler that sees its callee keeps values in the others across it. */
  changedBy(callees: readonly Rva[], convention: Convention): readonly Register[] {
    if (!this.volatile.has(convention)) {
      const { registers, stackPointer } = this.view.isa;
      const isKept = (register: Register) => register === stackPointer || convention.preserved.includes(register);
      this.volatile.set(
        convention,
        [...registers.keys()].filter((each) => !isKept(each) && registers[each]!.role !== 'temporary'),
      );
    }
    const all = this.volatile.get(convention)!;
    if (callees.length !== 1) return all;
    const callee = callees[0]!;
    if (!this.changes.has(callee)) {
      const written = this.writtenFrom(callee);
      const { registers } = this.view.isa;
      this.changes.set(
        callee,
        written ? all.filter((each) => written.has(each) || registers[each]!.role === 'flag') : all,
      );
    }
    return this.changes.get(callee)!;
  }

  /** How many bytes of arguments a callee takes off the stack. Undefined where only the caller can tell. */
  popsOf(callees: readonly Rva[], hops = 0): number | undefined {
    const { isa, image } = this.view;
    if (isa.name !== 'x86') return 0;
    const [callee] = callees;
    if (callee !== undefined && this.isLocal(callee)) {
      const { pops } = this.scan(callee);
      if (pops !== undefined || hops > 2) return pops;
      const tail = this.source.bodyOf(callee).calls.find(({ kind }) => kind === 'tail');
      return this.popsOf(tail ? [tail.callee] : [], hops + 1);
    }
    if (image.platform !== 'windows') return 0;
    const { prototype, pops } = this.effectOf(callees) ?? {};
    if (prototype) return prototype.stdcall ? stackWords(prototype) * isa.pointerSize : 0;
    if (pops !== undefined) return pops * isa.pointerSize;
    const decorated = /@(\d+)$/.exec((callee !== undefined && this.source.functionAt(callee)?.symbol) || '');
    return decorated ? Number(decorated[1]) : undefined;
  }

  /** Whether it lowers its caller's stack pointer by its first result register, as Microsoft's `_chkstk` does. */
  allocates(callees: readonly Rva[]): boolean {
    return (
      this.view.isa.name === 'x86' &&
      callees.length === 1 &&
      this.isLocal(callees[0]!) &&
      this.scan(callees[0]!).allocates
    );
  }

  /** The instructions of a function that builds its caller's frame or tells it its address, and so is a part of it. */
  helperAt(callee: Rva): readonly Instruction[] | undefined {
    if (this.view.isa.name !== 'x86') return undefined;
    if (!this.helpers.has(callee)) {
      const { instructionCount = 0, kind } = this.source.functionAt(callee) ?? {};
      const blocks = kind === 'code' && instructionCount <= LONGEST_HELPER ? this.source.bodyOf(callee).blocks : [];
      const instructions = blocks.length === 1 ? decodeBlock(this.view, blocks[0]!) : [];
      this.helpers.set(callee, isFrameHelper(instructions, this.view.isa) ? instructions : undefined);
    }
    return this.helpers.get(callee)?.map((instruction) => ({ ...instruction }));
  }

  private writtenFrom(root: Rva): Set<Register> | undefined {
    const reached = new Set([root]);
    for (const address of reached) {
      if (!this.isLocal(address) || reached.size > MOST_REACHED) return undefined;
      for (const callee of this.source.calleesOf(address))
        if (this.source.functionAt(callee)?.mayReturn) reached.add(callee);
    }
    const written = new Set<Register>();
    for (const address of reached) {
      const { writes } = this.scan(address);
      if (!writes) return undefined;
      for (const register of writes) written.add(register);
    }
    return written;
  }

  private scan(address: Rva): Scan {
    const known = this.scans.get(address);
    if (known) return known;
    const writes = new Set<Register>();
    let [isOpen, allocates] = [false, false];
    let pops: number | undefined;
    for (const block of this.source.bodyOf(address).blocks) {
      const instructions = decodeBlock(this.view, block);
      for (const { facts } of instructions) for (const register of facts.writes) writes.add(register);
      const last = instructions.at(-1);
      isOpen ||= !block.isComplete || (last?.shape.flow === 'call' && last.shape.targetField < 0);
      if (last?.shape.flow !== 'return') continue;
      pops = Math.max(pops ?? 0, last.shape.fields[0]?.role === 'immediate' ? Number(last.first) : 0);
      allocates ||= allocatesByRegister(instructions, this.view.isa);
    }
    const scan = { writes: isOpen ? undefined : writes, pops, allocates };
    this.scans.set(address, scan);
    return scan;
  }
}

import type { Rva } from '../../../base/address.js';
import type { Mode } from '../../../isa/isa.js';
import type { Pad } from '../../../load/image.js';
import { ENTRY } from '../../code/code-map.js';
import { hasPrologue } from '../../code/prologue.js';
import { type Block, NOWHERE, type Routine } from '../../code/routine.js';
import { straightLine } from '../../code/straight-line.js';
import { forEachEdge } from '../../explore/edges.js';
import type { Tracer } from '../../explore/tracer.js';
import { resolveValue } from '../indirect.js';

const FRAMELESS_LENGTH = 12;
const ALTERNATIVE_SIZE = 16;

interface Landing {
  readonly routine: Routine;
  readonly generation: number;
  readonly address: Rva;
  readonly mode: Mode;
}

/** Traces landing pads. Microsoft's are funclets: parts of a function that return to the runtime, not to its caller. */
export class Funclets {
  private cleanups: Landing[] = [];
  private catches: Landing[] = [];
  private readonly continuations = new Set<Rva>();

  constructor(private readonly tracer: Tracer) {}

  land(routine: Routine, address: Rva, mode: Mode, kind?: Pad['kind']): void {
    const { tracer } = this;
    if (routine.blocks.has(address)) return;
    const role = kind ?? tracer.code.view.image.funclets?.get(address) ?? 'resume';
    const landing = { routine, generation: routine.generation, address, mode };
    if (role === 'cleanup' || role === 'filter') this.cleanups.push(landing);
    else tracer.enqueue(routine, address, mode);
    if (role === 'catch') this.catches.push(landing);
  }

  isContinuation(address: Rva): boolean {
    return this.continuations.has(address);
  }

  /** Goes on from the catch blocks that have been traced. Returns whether there were any. */
  resumeCatches(): boolean {
    const catches = this.current(this.catches);
    this.catches = [];
    for (const { routine, address } of catches) {
      const blocks = new Set([routine.blockAt(address) ?? []].flat());
      for (const block of blocks) {
        forEachEdge(this.tracer, routine, block, (target, kind) => kind === 'exception' || blocks.add(target));
      }
      for (const block of blocks) this.resume(routine, block);
    }
    return catches.length > 0;
  }

  /** Traces the cleanups of the routines that are known to return, which those cannot change. */
  traceHarmlessCleanups(): void {
    if (this.cleanups.length === 0) return;
    const ready = this.cleanups.filter(({ routine }) => routine.mayReturn);
    this.cleanups = this.cleanups.filter(({ routine }) => !routine.mayReturn);
    this.trace(ready);
  }

  /** Traces the other cleanups, once nothing is left that could make their routines return. False if there are none. */
  traceLastCleanups(): boolean {
    const cleanups = this.current(this.cleanups);
    this.cleanups = [];
    for (const { routine } of cleanups) routine.returnIsFixed ||= !routine.mayReturn;
    this.trace(cleanups);
    return cleanups.length > 0;
  }

  private trace(cleanups: readonly Landing[]): void {
    const { tracer } = this;
    const { code, unanalysed } = tracer;
    const analysed = new Map<Routine, number>();
    for (const { routine, address, mode } of this.current(cleanups)) {
      if (routine.blocks.has(address) || code.has(address, ENTRY)) continue;
      if (!unanalysed.has(routine) && !analysed.has(routine)) analysed.set(routine, routine.blocks.size);
      this.addTailCallee(address, mode);
      tracer.enqueue(routine, address, mode);
    }
    tracer.drain();
    // x86 code has its addresses whole, so only a switch in a cleanup is worth another analysis of its whole function.
    for (const [routine, known] of code.view.image.frameTableAt ? analysed : []) {
      const added = [...routine.blocks.values()].slice(known);
      if (!added.some((block) => block.exit === 'jump' && block.isIndirect)) unanalysed.delete(routine);
    }
  }

  private current(landings: readonly Landing[]): Landing[] {
    return landings.filter(({ routine, generation }) => routine.generation === generation);
  }

  /** A catch block returns the address that its function goes on at. */
  private resume(routine: Routine, block: Block): void {
    const { code, machine } = this.tracer;
    const after = routine.blockAt(block.exit === 'next' ? block.end : block.target);
    if (block.conditional || block.exit === 'call' || (after ?? block).exit !== 'return') return;
    machine.enter();
    machine.run(block.start, block.end, block.mode);
    const place = resolveValue(code, machine.registers[code.view.isa.convention.results[0]!]);
    if (!place?.fixed) return;
    const { address, mode } = place.targets[0]!;
    if (!code.isCode(address) || code.has(address, ENTRY) || block.landingPads.includes(address)) return;
    block.landingPads = [...block.landingPads, address];
    this.continuations.add(address);
    this.tracer.enqueue(routine, address, mode);
  }

  /** A cleanup without a frame ends by jumping to a destructor, which nothing else may lead to. */
  private addTailCallee(start: Rva, mode: Mode): void {
    const { view } = this.tracer.code;
    if (hasPrologue(view, start, mode)) return;
    let furthestBranch = start;
    for (const { shape, target, address } of straightLine(view, start, mode, FRAMELESS_LENGTH)) {
      if (shape.flow === 'call') return;
      if (shape.flow !== 'jump' || target === NOWHERE) continue;
      if (shape.conditional) furthestBranch = Math.max(furthestBranch, target);
      // It may pick one of two values first, and jump over the other.
      else if (furthestBranch > address && target > address && target - furthestBranch <= ALTERNATIVE_SIZE)
        this.addTailCallee(target, mode);
      else this.tracer.add(target, mode, 'tail_call');
    }
  }
}

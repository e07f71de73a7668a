import type { Rva } from '../../base/address.js';
import { ConstantMachine } from '../../dataflow/constant-machine.js';
import { followsPointers } from '../../dataflow/dispatch.js';
import { type Mode, THUMB } from '../../isa/isa.js';
import { BOUNDARY, type CodeMap, DATA, ENTRY, INSTRUCTION, LEADER } from '../code/code-map.js';
import { Block, compact, NO_ADDRESSES, NOWHERE, type Resolution, Routine, type Waiter } from '../code/routine.js';
import type { Reason } from '../program.js';
import { Funclets } from '../resolve/handlers/funclets.js';
import { resolveValue } from '../resolve/indirect.js';
import { FatalCalls } from './fatal-calls.js';
import { neverReturns } from './no-return.js';
import { revealThumbJump } from './thumb-jumps.js';
import { splitAt, trace } from './trace.js';
import type { Tracer } from './tracer.js';

/**
 * Recursive descent, one routine at a time. Code after a call is traced only once the callee is known to
 * return, so whatever is still waiting when nothing is left to do follows a call that never returns.
 */
export class Explorer implements Tracer {
  readonly routines = new Map<Rva, Routine>();
  readonly resolutions = new Map<Rva, Resolution>();
  /** Addresses that code uses. */
  readonly referenced = new Set<Rva>();
  /** Calls and traps that the compiler expected to come back from, although nothing else says so. */
  readonly expectedReturns = new Set<Rva>();
  /** Jumps whose table has been read, with how many predecessors they had then. */
  readonly settledJumps = new WeakMap<Block, number>();
  /** Routines whose blocks have changed since their last flow analysis. */
  readonly unanalysed = new Set<Routine>();
  /** Traced code that has since turned out to be data, or the start of a function. */
  contested: Rva[] = [];
  readonly machine: ConstantMachine;
  /** The user's or the file's word on where blocks go on, by the address of their last instruction. */
  readonly overrides: Map<Rva, readonly Rva[]>;
  readonly alternatives: Tracer['alternatives'];
  /** Blocks that end in a trap, until it has been decided whether execution goes on after it. */
  readonly traps: Waiter[] = [];
  /** The user's word on whether functions return. */
  readonly returnFacts = new Map<Rva, boolean>();
  readonly funclets: Funclets = new Funclets(this);
  tracedBytes = 0;
  private readonly queue: Routine[] = [];
  private readonly returning: Routine[] = [];
  private readonly fatalCalls: FatalCalls;

  constructor(
    readonly code: CodeMap,
    private readonly onTraced: () => void,
  ) {
    this.machine = new ConstantMachine(code.view);
    this.overrides = new Map(code.patches.rejoins);
    this.alternatives = code.patches.alternatives;
    this.fatalCalls = new FatalCalls(this);
  }

  /** The routine at `address`, made if need be; undefined if no code or import is there. */
  add(address: Rva, mode: Mode, reason: Reason): Routine | undefined {
    const routine = this.routines.get(address) ?? this.create(address, mode);
    routine?.addReason(reason);
    return routine;
  }

  remove(routine: Routine): void {
    this.routines.delete(routine.address);
    this.unanalysed.delete(routine);
    this.code.clearRange(routine.address, routine.address + 1, ENTRY);
    routine.generation++;
    routine.pending = [];
  }

  /** Forgets a routine's blocks, to trace them again with what is known now. */
  restart(routine: Routine): void {
    routine.generation++;
    routine.blocks = new Map();
    routine.pending = [];
    routine.waits = 0;
    routine.undecodable = NO_ADDRESSES;
    if (!routine.returnIsFixed) routine.mayReturn = false;
    for (const { address, mode } of [routine, ...routine.orphans]) this.enqueue(routine, address, mode);
  }

  /** Gives a routine code that no known edge leads to. That does not change whether it returns. */
  adopt(routine: Routine, address: Rva, mode: Mode): void {
    routine.returnIsFixed = true;
    routine.orphans.push({ address, mode });
    this.enqueue(routine, address, mode);
  }

  /** Goes on after a dead end, because the compiler put code there that nothing else leads to. */
  expectReturn(routine: Routine, call: Block): void {
    routine.returnIsFixed = true;
    this.expectedReturns.add(call.last);
    this.proceed(routine, call);
  }

  markData(start: Rva, end: Rva): void {
    if (!this.code.isCode(start) || (this.code.has(start, DATA) && this.code.has(end - 1, DATA))) return;
    const traced = this.code.find(start, end, INSTRUCTION);
    if (traced < end) this.contested.push(traced);
    this.code.setRange(start, end, DATA);
  }

  /** Traces all that can be traced without a flow analysis. */
  drain(): void {
    for (;;) {
      const returned = this.returning.pop();
      if (returned) {
        this.wake(returned);
        continue;
      }
      const routine = this.queue.pop();
      if (!routine) return;
      for (let block = routine.pending.pop(); block; block = routine.pending.pop()) {
        trace(this.code, routine, block, this.referenced, this.overrides);
        this.tracedBytes += block.end - block.start;
        if (this.code.patches.cuts.length > 0) this.linkPatches(routine, block);
        this.link(routine, block);
      }
      this.touch(routine);
      this.onTraced();
    }
  }

  /** Follows an indirect jump or call to where it has been found to go. */
  follow(routine: Routine, block: Block, resolution: Resolution): void {
    this.resolutions.set(block.last, resolution);
    const isCall = block.exit === 'call';
    for (const { address, mode } of resolution.targets) {
      if (isCall || resolution.leaves) this.add(address, mode, isCall && resolution.fixed ? 'call' : 'pointer');
      if (!isCall) this.jumpTo(routine, block, address, mode);
    }
  }

  markReturning(routine: Routine): void {
    if (routine.mayReturn || routine.returnIsFixed) return;
    routine.mayReturn = true;
    this.returning.push(routine);
  }

  /** The one routine that a call always reaches, if there is one. */
  calleeOf(call: Block): Routine | undefined {
    if (call.target !== NOWHERE) return this.routines.get(call.target);
    const resolution = this.resolutions.get(call.last);
    return resolution?.fixed ? this.routines.get(resolution.targets[0]!.address) : undefined;
  }

  enqueue(routine: Routine, address: Rva, mode: Mode): void {
    if (this.code.has(address, LEADER | DATA | ENTRY) && !this.isFree(routine, address)) return;
    if (splitAt(this.code, routine, address)) {
      this.touch(routine);
      return;
    }
    const block = new Block(address, mode);
    routine.blocks.set(block.start, block);
    routine.noteBlockAt(address);
    this.code.set(address, LEADER);
    if (routine.pending.push(block) === 1) this.queue.push(routine);
  }

  private isFree(routine: Routine, address: Rva): boolean {
    return !routine.blocks.has(address) && !this.code.has(address, address === routine.address ? DATA : DATA | ENTRY);
  }

  private touch(routine: Routine): void {
    if ((routine.needsConstants || routine.hasIndirectJump) && this.routines.get(routine.address) === routine)
      this.unanalysed.add(routine);
  }

  private create(address: Rva, mode: Mode): Routine | undefined {
    const { code } = this;
    const imported = code.view.importAt(address);
    if (imported?.slots[0]?.address === address) {
      const routine = new Routine(address, 0, imported);
      routine.mayReturn = this.returnFacts.get(address) ?? !neverReturns(imported.name);
      routine.returnIsFixed = true;
      this.routines.set(address, routine);
      return routine;
    }
    if (!code.isExecutable(address) || address % code.view.isa.alignment !== 0) return undefined;
    if (code.has(address, DATA) || !code.view.decode(address, mode)) return undefined;
    const routine = new Routine(address, mode);
    routine.mayReturn = this.returnFacts.get(address) ?? false;
    routine.returnIsFixed = this.returnFacts.has(address);
    routine.homeEnd = code.rangeAt(address)?.end ?? address;
    routine.needsConstants = code.view.isa.buildsAddresses || routine.homeEnd === address;
    this.routines.set(address, routine);
    if (code.has(address, INSTRUCTION)) this.contested.push(address);
    code.set(address, ENTRY);
    this.enqueue(routine, address, mode);
    return routine;
  }

  /** A call still reaches its callee; all else that the instruction seems to do gives way to `targets`. */
  private linkAsTold(routine: Routine, block: Block, targets: readonly Rva[]): void {
    const isJump = block.exit === 'jump';
    if (block.exit === 'call' && block.target !== NOWHERE) this.add(block.target, block.targetMode, 'call');
    else if (block.exit === 'call') this.resolveCallLocally(routine, block);
    else Object.assign(block, { exit: 'jump', target: NOWHERE });
    block.told = targets.filter((target) => target !== block.end || (isJump && !block.conditional));
    if (block.told.length < targets.length) this.proceed(routine, block);
    for (const target of block.told) this.jumpTo(routine, block, target, block.endMode & THUMB);
  }

  private linkPatches(routine: Routine, block: Block): void {
    const others = this.alternatives.get(block.start) ?? [];
    const fixup = this.code.patches.fixups.get(block.last);
    if (fixup !== undefined) block.landingPads = [fixup];
    for (const address of [...others, ...block.landingPads]) this.enqueue(routine, address, block.mode & THUMB);
  }

  private link(routine: Routine, block: Block): void {
    const told = this.overrides.size > 0 ? this.overrides.get(block.last) : undefined;
    if (told) {
      this.linkAsTold(routine, block, told);
      return;
    }
    revealThumbJump(this, routine, block);
    const resumes = block.exit === 'halt' && this.expectedReturns.has(block.last);
    if (block.conditional || block.exit === 'next' || resumes) this.proceed(routine, block);
    else if (block.exit === 'halt') this.traps.push({ routine, block, generation: routine.generation });
    if (block.exit === 'call') this.linkCall(routine, block);
    else if (block.exit === 'return') this.linkReturn(routine, block);
    else if (block.exit === 'invalid') this.markReturning(routine);
    else if (block.exit === 'jump' && block.target !== NOWHERE)
      this.jumpTo(routine, block, block.target, block.targetMode);
    else if (block.exit === 'jump') this.linkIndirectJump(routine, block);
  }

  private linkIndirectJump(routine: Routine, block: Block): void {
    const known = this.resolutions.get(block.last);
    if (known) this.follow(routine, block, known);
    if (routine.needsConstants || known || !followsPointers(this.code.view, block)) routine.hasIndirectJump = true;
    else this.markReturning(routine);
  }

  private linkReturn(routine: Routine, block: Block): void {
    const { isa } = this.code.view;
    if (isa.convention.linkRegister === null && block.end - block.last > 2) {
      this.machine.enter();
      this.machine.run(block.last, block.end, 0);
      routine.popped = Math.max(0, (this.machine.height ?? 0) - isa.pointerSize);
    }
    this.markReturning(routine);
  }

  private linkCall(routine: Routine, block: Block): void {
    block.landingPads = this.code.landingPadsOf(block.end - 1);
    for (const pad of block.landingPads) this.funclets.land(routine, pad, block.endMode & THUMB);
    if (block.target !== NOWHERE) this.add(block.target, block.targetMode, 'call');
    else this.resolveCallLocally(routine, block);
    const callee = this.calleeOf(block);
    if (this.expectedReturns.has(block.last)) this.proceed(routine, block);
    else if (!callee || callee.mayReturn) this.returnTo(routine, block);
    else this.wait(routine, block, callee);
  }

  /** A call through a slot must be understood at once, or tracing would run on after `call [abort]`. */
  private resolveCallLocally(routine: Routine, block: Block): void {
    let resolution = this.resolutions.get(block.last);
    if (!resolution) {
      this.runAlone(block);
      resolution = resolveValue(this.code, this.machine.target);
    }
    if (resolution) this.follow(routine, block, resolution);
    // What leads to this block was traced before it, so a pointer to code that comes from there has been seen.
    if (!resolution?.fixed && routine.handlesCodePointers)
      routine.needsConstants ||= !followsPointers(this.code.view, block);
  }

  private runAlone(block: Block): void {
    this.machine.enter();
    this.machine.run(block.start, block.end, block.mode);
  }

  private jumpTo(routine: Routine, block: Block, address: Rva, mode: Mode): void {
    const { code } = this;
    if (address === routine.address) return;
    if (address > routine.address && address < routine.homeEnd && !code.has(address, ENTRY)) {
      this.enqueue(routine, address, mode);
      return;
    }
    const isImport = !code.isExecutable(address);
    const isStub = !isImport && code.isStub(address) && !code.isStub(block.last);
    const callee = isImport || isStub ? this.add(address, mode, 'tail_call') : this.routines.get(address);
    if (callee?.mayReturn || (isImport && !callee)) this.markReturning(routine);
    else if (callee) this.wait(routine, block, callee);
    else {
      routine.needsConstants ||= !block.conditional && !code.rangeAt(address);
      this.enqueue(routine, address, mode);
    }
  }

  /** Lets execution run on from the end of a block. */
  proceed(routine: Routine, block: Block): void {
    const { code } = this;
    const next = code.has(block.end, BOUNDARY) ? code.skipPadding(block.end, block.endMode, ENTRY | DATA) : block.end;
    if (next !== routine.address && code.has(next, ENTRY)) {
      block.fallsInto = compact(next);
      const callee = this.routines.get(next)!;
      if (callee.mayReturn) this.markReturning(routine);
      else this.wait(routine, block, callee);
    } else if (next === block.end || !code.rangeAt(next)?.fragment) {
      block.continues = true;
      this.enqueue(routine, block.end, block.endMode);
    }
  }

  /** Goes on after a call whose callee may return, unless the place shows that this call does not. */
  private returnTo(routine: Routine, block: Block): void {
    const stop = ENTRY | BOUNDARY | DATA;
    if (this.code.has(this.code.skipPadding(block.end, block.endMode, stop), stop)) return;
    if (!this.fatalCalls.includes(routine, block)) this.proceed(routine, block);
  }

  private wait(routine: Routine, block: Block, callee: Routine): void {
    if (callee.returnIsFixed) return;
    callee.waiters.push({ routine, block, generation: routine.generation });
    routine.waits++;
  }

  private wake(callee: Routine): void {
    const { waiters } = callee;
    callee.waiters = [];
    for (const { routine, block, generation } of waiters) {
      if (generation !== routine.generation) continue;
      routine.waits--;
      if (block.exit === 'call' && block.fallsInto !== callee.address && !block.told) this.returnTo(routine, block);
      else this.markReturning(routine);
      this.touch(routine);
    }
  }
}

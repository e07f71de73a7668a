import { ALLOCATION_STRIDE, type Draft, isAllocated } from '../draft.js';
import type { Block } from '../form.js';
import type { Algebra } from '../simplify/algebra.js';
import type { Value } from '../value.js';
import type { Instruction } from './instructions.js';

const STACK_ALIGNMENT = 16;

/** Follows the stack pointer as a number, so that it needs no phis and every slot has one offset. */
export class StackPointer {
  /** From the stack pointer at entry. */
  height = 0;
  /** The bytes pushed since the last call that may be arguments. */
  pushed = 0;
  private readonly atEnd: { height: number; pushed: number; followsCall: boolean; thrown: number }[] = [];
  private regions = 0;

  constructor(
    private readonly draft: Draft,
    private readonly onAllocate: (size: Value, start: number) => void,
  ) {}

  enter(block: Block): void {
    const { predecessors, index } = block;
    let chosen: (typeof this.atEnd)[number] | undefined;
    for (const predecessor of predecessors) {
      const isHandler = predecessor.successors.indexOf(block) >= predecessor.successors.length - predecessor.handlers;
      const left = predecessor.index < index ? this.atEnd[predecessor.index]! : undefined;
      // The unwinder takes the arguments of the call that threw off the stack, with their padding.
      const other = left && isHandler && left.thrown > 0 ? { ...left, height: left.height + left.thrown } : left;
      if (!other || other.height === chosen?.height) continue;
      if (!chosen) chosen = other;
      else if (isAllocated(Math.min(chosen.height, other.height)))
        chosen = other.height < chosen.height ? other : chosen;
      // The way from a call is the one to doubt: it may never return, or be left by an exception.
      else if (chosen.followsCall && !other.followsCall) chosen = other;
      else if (!other.followsCall) this.lose();
    }
    this.height = chosen?.height ?? 0;
    this.pushed = chosen?.pushed ?? 0;
  }

  /** `pushedForCall` is given if the block ends in a call. */
  leave({ index }: Block, pushedForCall: number | undefined): void {
    const thrown = Math.ceil((pushedForCall ?? 0) / STACK_ALIGNMENT) * STACK_ALIGNMENT;
    const isUnwound = this.draft.algebra.view.image.platform !== 'windows';
    this.atEnd[index] = {
      height: this.height,
      pushed: this.pushed,
      followsCall: pushedForCall !== undefined,
      thrown: isUnwound ? thrown : 0,
    };
  }

  set(value: Value, { facts }: Pick<Instruction, 'facts'>): void {
    if (facts.stack !== 'push') this.pushed = 0;
    if (value.op === 'stack') this.move(value.number - this.height);
    else this.allocate(value);
  }

  move(distance: number): void {
    const { frame } = this.draft;
    this.height += distance;
    if (!isAllocated(this.height)) frame.lowest = Math.min(frame.lowest, this.height);
  }

  notePush({ op, number, bits }: Value): void {
    this.pushed = op === 'entry' && this.draft.convention.preserved.includes(number) ? 0 : this.pushed + bits / 8;
  }

  /** The stack pointer gets a value that is not known. What lies there is given offsets of its own. */
  allocate(value: Value): void {
    const { algebra } = this.draft;
    const size = depthOf(algebra, value);
    const start = -ALLOCATION_STRIDE * ++this.regions + (this.height % STACK_ALIGNMENT);
    if (size) {
      this.onAllocate(size, start);
      // The code may go on using the register in which it worked out the address.
      value.replacement = algebra.stack(start);
    }
    this.height = start;
  }

  lose(): void {
    this.draft.limits.add('the stack pointer could not be followed everywhere, so stack slots may be confused');
  }
}

/** How far below a place in the frame an address is. Constants and alignment only round that up. */
function depthOf(algebra: Algebra, value: Value): Value | undefined {
  const { op, a, b } = value;
  if (op === 'sub' && a.op === 'stack') return b;
  if (op === 'add' && b.op === 'stack') return algebra.unary('negate', a);
  return (op === 'and' || op === 'add') && b.op === 'constant' ? depthOf(algebra, a) : undefined;
}

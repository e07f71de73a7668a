import type { Rva } from '../base/address.js';
import type { Shape } from '../isa/isa.js';
import type { Expr, Op } from '../isa/ops.js';
import { applyBinary, applyComparison, extractBits, fromBig, toSigned, wrap } from './arithmetic.js';
import type { ImageView } from './image-view.js';

type Maybe = number | undefined;

/** Follows one path with real numbers, flags included. What the image and the path do not give stays unknown. */
export class ConcreteMachine {
  registers: Maybe[] = [];
  /** Called when bytes that were read from the image, other than a literal, are stored unchanged. */
  onCopy: ((from: number, to: number, size: number) => void) | undefined;
  /** The bytes that have been written, by absolute address. */
  private readonly written = new Map<number, Maybe>();
  /** For each register, the place in the image that it was loaded from. */
  private readonly sources: ({ address: number; size: number } | undefined)[] = [];
  private site: Rva = 0;
  private shape!: Shape;

  constructor(private readonly view: ImageView) {}

  /**
   * Runs the instruction that was decoded last. `decide` has the last word on a conditional transfer. Returns the
   * absolute target of the transfer, or null if execution goes on at the next instruction.
   */
  step(shape: Shape, site: Rva, decide: (holds: boolean | undefined) => boolean): Maybe | null {
    this.site = site;
    this.shape = shape;
    let isCertain = true;
    for (const op of shape.ops) {
      if (op.kind === 'jump' || op.kind === 'call' || op.kind === 'return') return this.evaluate(op.target);
      if (op.kind === 'halt') return undefined;
      if (op.kind !== 'guard') {
        this.execute(op, isCertain);
        continue;
      }
      const condition = this.evaluate(op.condition);
      const holds = condition === undefined ? undefined : condition === 1;
      if (shape.conditional ? !decide(holds) : holds === false) break;
      isCertain = shape.conditional || holds === true;
    }
    return null;
  }

  private execute(op: Op, isCertain: boolean): void {
    if (op.kind === 'set' || op.kind === 'flag') {
      this.registers[op.target] = isCertain ? this.evaluate(op.value) : undefined;
      this.sources[op.target] = isCertain ? this.sourceOf(op.value) : undefined;
    } else if (op.kind === 'load') {
      const address = isCertain ? this.evaluate(op.address) : undefined;
      const size = op.bits / 8;
      const isSource = address !== undefined && this.isInImage(address) && this.shape.fields[0]?.role !== 'address';
      this.registers[op.target] = address === undefined ? undefined : this.read(address, size);
      this.sources[op.target] = isSource ? { address, size } : undefined;
    } else if (op.kind === 'store') {
      const address = this.evaluate(op.address);
      if (address === undefined) return;
      const [value, size] = [isCertain ? this.evaluate(op.value) : undefined, op.value.bits / 8];
      for (let i = 0; i < size; i++) this.written.set(address + i, value && extractBits(value, 8 * i, 8));
      const source = isCertain ? this.sourceOf(op.value) : undefined;
      if (source && source.size >= size) this.onCopy?.(source.address, address, size);
    }
  }

  private sourceOf(expr: Expr): ConcreteMachine['sources'][number] {
    if (expr.kind === 'extract' && expr.low === 0) return this.sourceOf(expr.operand);
    return expr.kind === 'register' ? this.sources[expr.register] : undefined;
  }

  private isInImage(address: number): boolean {
    return this.view.image.memory.segmentAt(address - this.view.origin)?.writable === false;
  }

  private read(address: number, size: number): Maybe {
    if (this.isInImage(address)) return this.view.image.memory.read(address - this.view.origin, size);
    let value = 0;
    for (let i = size - 1; i >= 0; i--) value = value * 256 + (this.written.get(address + i) ?? Number.NaN);
    return wrap(value, size * 8);
  }

  private evaluate(expr: Expr): Maybe {
    const { view } = this;
    const { bits } = expr;
    const over = (operand: Expr, apply: (value: number) => Maybe) => {
      const value = this.evaluate(operand);
      return value === undefined ? undefined : apply(value);
    };
    switch (expr.kind) {
      case 'constant':
        return fromBig(expr.value, bits);
      case 'field':
        return fromBig(view.decoder.exactValue(expr.index), bits);
      case 'here':
        return wrap(view.origin + this.site + expr.offset, bits);
      case 'register':
        return wrap(this.registers[expr.register] ?? Number.NaN, bits);
      case 'unary':
        if (expr.operator !== 'not' && expr.operator !== 'negate') return undefined;
        return over(expr.operand, (a) => wrap(0 - a - Number(expr.operator === 'not'), bits));
      case 'binary':
        return over(expr.left, (a) => over(expr.right, (b) => applyBinary(expr.operator, a, b, bits)));
      case 'compare':
        return over(expr.left, (a) =>
          over(expr.right, (b) => Number(applyComparison(expr.operator, a, b, expr.left.bits))),
        );
      case 'extend':
        return over(expr.operand, (a) => wrap(expr.signed ? toSigned(a, expr.operand.bits) : a, bits));
      case 'extract':
        return over(expr.operand, (a) => extractBits(a, expr.low, bits));
      case 'concat':
        return over(expr.high, (a) => over(expr.low, (b) => wrap(a * 2 ** expr.low.bits + b, bits)));
      case 'select':
        return over(expr.condition, (holds) => this.evaluate(holds ? expr.ifTrue : expr.ifFalse));
      case 'float':
      case 'unknown':
        return undefined;
    }
  }
}

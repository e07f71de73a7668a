/** Which bytes of each value matter. */
import type { Value } from '../value.js';

/** A demand has a bit for each of the eight low bytes, and this one if some use takes both halves as one number. */
export const WHOLE = 0x100;
export const [LOW_HALF, HIGH_HALF] = [0x0f, 0xf0];
const BYTES = 0xff;

export const all = (bits: number): number =>
  bits > 32 ? (bits >= 64 ? BYTES : (1 << Math.ceil(bits / 8)) - 1) | WHOLE : (1 << Math.ceil(bits / 8)) - 1;

const asOne = (demand: number) => (demand & LOW_HALF && demand & HIGH_HALF ? demand | WHOLE : demand);

/** The fewest of 8, 16, 32 and 64 low bits that hold all that is demanded. */
export const widthFor = (demand: number): number => (demand & HIGH_HALF ? 64 : demand & 0xc ? 32 : demand & 2 ? 16 : 8);

export class Demand {
  private readonly demands: Uint16Array;
  private readonly open: Value[] = [];

  /** Without `leftOvers`, what a write to the low part of a register leaves of the rest is never demanded. */
  constructor(
    valueLimit: number,
    private readonly leftOvers = true,
  ) {
    this.demands = new Uint16Array(valueLimit);
  }

  of(value: Value): number {
    return this.demands[value.id] ?? 0;
  }

  /** Demands the low `bits` of a value, and so what those are computed from. Statements are not looked into. */
  add(root: Value, bits = root.bits): void {
    this.ask(root, all(bits));
    for (let value = this.open.pop(); value; value = this.open.pop()) this.passOn(value, this.demands[value.id]!);
  }

  private ask(value: Value, wanted: number): void {
    const known = this.demands[value.id]!;
    const demand = known | (value.bits > 64 ? all(64) : wanted & all(value.bits));
    if (demand === known || (demand & BYTES) === 0) return;
    this.demands[value.id] = demand;
    if (value.operands.length > 0 && (value.block < 0 || value.op === 'phi')) this.open.push(value);
  }

  private passOn(value: Value, demand: number): void {
    const { op, operands, bits, number } = value;
    const { a, b } = value;
    switch (bits > 64 ? 'wide' : op) {
      case 'phi':
        for (const operand of operands) this.ask(operand, demand);
        return;
      case 'zeroExtend':
        this.ask(a, demand);
        return;
      case 'signExtend':
        this.ask(a, demand & BYTES & ~all(a.bits) ? all(a.bits) : demand);
        return;
      case 'extract':
        this.ask(
          a,
          asOne(BYTES & (number % 8 === 0 ? (demand & BYTES) << (number / 8) : all(number + bits) & ~all(number & ~7))),
        );
        return;
      case 'concat':
        if (b.bits % 8 !== 0) break;
        if (this.leftOvers || !isLeftOver(a, b.bits)) this.ask(a, asOne((demand & BYTES) >> (b.bits / 8)));
        this.ask(b, asOne(demand & all(b.bits) & BYTES));
        return;
      case 'select':
        this.ask(a, 1);
        this.ask(b, asOne(demand));
        this.ask(operands[2]!, asOne(demand));
        return;
      case 'and':
      case 'or':
      case 'xor':
      case 'not':
        for (const operand of operands)
          this.ask(operand, asOne(op === 'and' && b.op === 'constant' ? demand & nonzeroBytes(b) : demand));
        return;
      case 'add':
      case 'sub':
      case 'mul':
      case 'negate':
      case 'shl':
        this.ask(a, all(widthFor(demand)));
        if (b) this.ask(b, op === 'shl' ? all(bits) : all(widthFor(demand)));
        return;
    }
    for (const operand of operands) this.ask(operand, all(operand.bits));
  }
}

function nonzeroBytes({ constant }: Value): number {
  let bytes = 0;
  for (let index = 0, rest = constant; rest > 0n; index++, rest >>= 8n) if (rest & 0xffn) bytes |= 1 << index;
  return bytes;
}

/** The upper part of a `concat` is what a narrow write left of the register. */
export const isLeftOver = (high: Value, low: number): boolean =>
  high.op === 'undefined' || (high.op === 'extract' && high.number === low);

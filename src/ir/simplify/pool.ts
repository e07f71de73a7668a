import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { BinaryOperator, Comparison, FloatOperator, UnaryOperator } from '../../isa/ops.js';
import { type Leaf, type Op, Value } from '../value.js';

const FIRST_CAPACITY = 256;
/** Where relocations would vouch for an address, a number below this is only ever a number. */
const LOWEST_UNVOUCHED_ADDRESS = 0x10000;

/** Makes the values of one function, and gives out each leaf and each application of an operator only once. */
export class Pool {
  /** The instruction that new values come from. */
  site: Rva = 0;
  /** Above every id so far. */
  limit = 0;
  readonly pointerBits: number;
  /** An index from a `stack` offset that is a key counts from the start of the object, which is the value. */
  readonly anchors = new Map<number, number>();
  private table = new Array<Value | undefined>(FIRST_CAPACITY).fill(undefined);
  private shared = 0;
  private readonly byName = new Map<string, Value>();
  private readonly taken: ReadonlySet<Rva> | undefined;

  /** `addresses` are those that the function is known to take. */
  constructor(
    readonly view: ImageView,
    addresses: readonly Rva[],
  ) {
    this.pointerBits = view.isa.pointerSize * 8;
    const hasAbsolute = !view.image.relocatable || Math.abs(view.origin) >= LOWEST_UNVOUCHED_ADDRESS;
    this.taken = hasAbsolute ? new Set(addresses) : undefined;
  }

  /** A statement or a phi. */
  pinned(op: Op, bits: number, operands: Value[], block: number, number = 0): Value {
    const value = new Value(this.limit++, op, bits, operands, number, this.site);
    value.block = block;
    return value;
  }

  /** `number` is an exact integer, of which the low `bits` count. */
  integer(bits: number, number: number): Value {
    if (bits > 32 && bits < 54) return this.constant(bits, BigInt(number));
    const signed = bits <= 32 ? (number << (32 - bits)) >> (32 - bits) : number + 0;
    if (bits === this.pointerBits && this.taken) {
      const rva = (bits === 32 ? signed >>> 0 : signed) - this.view.origin;
      if (this.taken.has(rva)) return this.address(rva);
    }
    const known = this.limit;
    const value = this.share('constant', bits, signed);
    if (value.id === known) value.constant = BigInt.asUintN(bits, BigInt(signed));
    return value;
  }

  constant(bits: number, constant: bigint): Value {
    const signed = BigInt.asIntN(bits, constant);
    const number = Number(signed);
    if (Number.isSafeInteger(number) && (bits <= 32 || bits >= 54)) return this.integer(bits, number);
    return this.named(`${bits} ${signed}`, 'constant', bits, number, (value) => {
      value.constant = BigInt.asUintN(bits, signed);
    });
  }

  address(rva: number): Value {
    return this.share('address', this.pointerBits, this.pointerBits === 32 ? this.wrapped(rva) : rva);
  }

  stack(offset: number): Value {
    return this.share('stack', this.pointerBits, offset);
  }

  imported(name: string, addend: number): Value {
    return this.named(`&${addend} ${name}`, 'import', this.pointerBits, addend, (value) => {
      value.name = name;
    });
  }

  leaf(op: Leaf, bits: number, number = 0): Value {
    return this.share(op, bits, number);
  }

  /** The one value with these parts, as they are. */
  share(op: Op, bits: number, number: number, a?: Value, b?: Value, c?: Value): Value {
    const mask = this.table.length - 1;
    for (let slot = hashOf(op, bits, number, a, b) & mask; ; slot = (slot + 1) & mask) {
      const found = this.table[slot];
      if (found === undefined) {
        const operands = c ? [a!, b!, c] : b ? [a!, b] : a ? [a] : undefined;
        const value = new Value(this.limit++, op, bits, operands, number, this.site);
        this.table[slot] = value;
        if (++this.shared * 2 > mask) this.grow();
        return value;
      }
      if (found.op !== op || found.bits !== bits || found.number !== number) continue;
      const { operands } = found;
      if (!a || (operands[0] === a && (!b || (operands[1] === b && (!c || operands[2] === c))))) return found;
    }
  }

  /** A 32-bit address wraps around, and its RVA with it. */
  private wrapped(rva: number): number {
    return ((rva + this.view.origin) >>> 0) - this.view.origin;
  }

  private named(key: string, op: Leaf, bits: number, number: number, complete: (value: Value) => void): Value {
    let value = this.byName.get(key);
    if (!value) {
      value = new Value(this.limit++, op, bits, undefined, number, this.site);
      complete(value);
      this.byName.set(key, value);
    }
    return value;
  }

  private grow(): void {
    const old = this.table;
    this.table = new Array<Value | undefined>(old.length * 4).fill(undefined);
    const mask = this.table.length - 1;
    for (const value of old) {
      if (!value) continue;
      const [a, b] = value.operands;
      let slot = hashOf(value.op, value.bits, value.number, a, b) & mask;
      while (this.table[slot]) slot = (slot + 1) & mask;
      this.table[slot] = value;
    }
  }
}

function hashOf(op: Op, bits: number, number: number, a: Value | undefined, b: Value | undefined): number {
  const kind = op.length + (op.charCodeAt(0) << 4) + (op.charCodeAt(1) << 9) + (bits << 16);
  const operands = Math.imul(a ? a.id : 0, 0x85ebca6b) + Math.imul(b ? b.id : 0, 0xc2b2ae35);
  const mixed = Math.imul(kind ^ operands ^ Math.imul(number | 0, 0x27d4eb2f), 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** What the rules of simplification call to build their results, which are then simplified in turn. */
export interface Builder extends Pool {
  unary(operator: UnaryOperator, a: Value): Value;
  binary(operator: BinaryOperator, a: Value, b: Value): Value;
  compare(operator: Comparison, a: Value, b: Value): Value;
  float(operator: FloatOperator, bits: number, operands: readonly Value[]): Value;
  extract(a: Value, low: number, bits: number): Value;
  extend(a: Value, bits: number, signed: boolean): Value;
  concat(high: Value, low: Value): Value;
  select(condition: Value, ifTrue: Value, ifFalse: Value): Value;
}

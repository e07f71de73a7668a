import type { Block, Form, Location } from '../../src/ir/form.js';
import type { Lifter } from '../../src/ir/lifter.js';
import type { Value } from '../../src/ir/value.js';
import { applyBinary, applyComparison, applyFloat, applyUnary } from '../../src/isa/arithmetic.js';
import type { BinaryOperator, FloatOperator, UnaryOperator } from '../../src/isa/ops.js';

const STACK_TOP = 0x7000_0000n;
const FRAME_SIZE = 0x10_0000n;
const MOST_BLOCKS = 20_000;
/** Stands for what is undefined, and shows in any result that depends on it. */
const GARBAGE = 0xa5c3_96e1_7b2d_48f5n;

/** Arguments or results by where they are passed: registers by number, and the stack's bytes by `@offset`. */
type Passed = Map<number | string, bigint>;

/** Runs forms on concrete values. Nothing passes between functions but memory and what their forms say. */
export class FormInterpreter {
  private memory = new Map<bigint, bigint>();
  private blocksLeft = 0;

  constructor(private readonly lifter: Lifter) {}

  /** Calls the driver's `answer`. */
  run(request: readonly bigint[]): bigint | string {
    const { base, symbols } = this.lifter.view.image;
    const rvaOf = (name: string) => symbols.find((symbol) => symbol.name === name)!.address;
    [this.memory, this.blocksLeft] = [new Map(), MOST_BLOCKS];
    for (const [index, word] of request.entries()) this.write(base + BigInt(rvaOf('request') + index * 8), 64, word);
    try {
      this.call(this.lifter.form(rvaOf('answer'))!, new Map(), 0);
    } catch (error) {
      if (error instanceof RangeError) return error.message;
      throw error;
    }
    return this.read(base + BigInt(rvaOf('result')), 64);
  }

  private read(address: bigint, bits: number): bigint {
    const { base, memory } = this.lifter.view.image;
    let value = 0n;
    for (let at = address + BigInt(bits / 8 - 1); at >= address; at--) {
      value =
        (value << 8n) | (this.memory.get(at) ?? BigInt(memory.read(Number(at - base), 1) ?? Number(GARBAGE & 0xffn)));
    }
    return value;
  }

  private write(address: bigint, bits: number, value: bigint): void {
    for (let low = 0; low < bits; low += 8) this.memory.set(address + BigInt(low / 8), (value >> BigInt(low)) & 0xffn);
  }

  private call(form: Form, given: Passed, depth: number): Passed {
    const { image, isa } = this.lifter.view;
    const entry =
      STACK_TOP - FRAME_SIZE * BigInt(depth) - BigInt(isa.convention.linkRegister === null ? isa.pointerSize : 0);
    const pinned = new Map<Value, bigint>();
    const results = new Map<Value, Passed>();
    let shared = new Map<Value, bigint>();
    const of = (value: Value): bigint => {
      if (value.block >= 0) return pinned.get(value)!;
      if (!shared.has(value)) shared.set(value, BigInt.asUintN(value.bits, leaf(value) ?? compute(value, of)));
      return shared.get(value)!;
    };
    const leaf = ({ op, number, constant, a }: Value): bigint | undefined => {
      if (op === 'constant') return constant;
      if (op === 'address' || op === 'stack') return (op === 'stack' ? entry : image.base) + BigInt(number);
      if (op === 'parameter') return taken(given, form.parameters[number]!.location);
      if (op === 'result') return results.get(a)?.get(number) ?? GARBAGE;
      return op === 'undefined' || op === 'entry' || op === 'incoming' ? GARBAGE : undefined;
    };
    for (let [block, from] = [form.blocks[0]!, -1]; ; ) {
      if (this.blocksLeft-- === 0) throw new RangeError('no return');
      const merged = block.phis.map((phi) => of(phi.operands[from]!));
      for (const [index, phi] of block.phis.entries()) pinned.set(phi, merged[index]!);
      shared = new Map();
      let next: Block | undefined;
      for (const statement of block.statements) {
        const { op, operands, bits, b } = statement;
        const values = operands.map(of);
        const [first, second, third] = values as [bigint, bigint, bigint];
        const rva = () => Number(first - image.base) & -isa.alignment;
        if (op === 'load') pinned.set(statement, this.read(first, bits));
        else if (op === 'store') this.write(first, b.bits, second);
        else if (op === 'copy')
          for (let at = 0n; at < third; at++) this.write(first + at, 8, this.read(second + at, 8));
        else if (op === 'fill')
          for (let at = 0n; at < third; at++) this.write(first + at * BigInt(b.bits / 8), b.bits, second);
        else if (op === 'call') {
          const { locations } = form.calls.find((call) => call.statement === statement)!;
          results.set(statement, this.call(this.lifter.form(rva())!, passed(locations, values.slice(1)), depth + 1));
        } else if (op === 'return') return passed(form.results, values);
        else if (op === 'switch') next = block.successors.find(({ address }) => address === rva());
        else if (op === 'jump' || op === 'branch') next = block.successors[op === 'branch' && first === 0n ? 1 : 0];
        else if (op !== 'allocate') throw new RangeError(`${op} ${statement.name}`);
      }
      if (!next) throw new RangeError('a switch to nowhere');
      [block, from] = [next, next.predecessors.indexOf(block)];
    }
  }
}

function passed(locations: readonly Location[], values: readonly bigint[]): Passed {
  const places: Passed = new Map();
  for (const [index, location] of locations.entries()) {
    const value = values[index]!;
    if (location.kind === 'stack')
      for (let at = 0; at < location.bits / 8; at++) places.set(`@${location.offset + at}`, value >> BigInt(8 * at));
    else if (location.kind === 'pair') places.set(location.register, value).set(location.high, value >> 32n);
    else places.set(location.register, (places.get(location.register) ?? 0n) | (value << BigInt(location.low)));
  }
  return places;
}

function taken(places: Passed, location: Location): bigint {
  if (location.kind !== 'stack')
    return (places.get(location.register) ?? GARBAGE) >> BigInt(location.kind === 'register' ? location.low : 0);
  let value = 0n;
  for (let at = location.bits / 8 - 1; at >= 0; at--)
    value = (value << 8n) | ((places.get(`@${location.offset + at}`) ?? GARBAGE) & 0xffn);
  return value;
}

function compute(value: Value, of: (operand: Value) => bigint): bigint {
  const { op, operands, bits, number, a, b } = value;
  if (op === 'select') return of(of(a) === 0n ? operands[2]! : b);
  const [first, second] = operands.map(of) as [bigint, bigint];
  if (op === 'extract' || op === 'zeroExtend') return first >> BigInt(number);
  if (op === 'signExtend') return BigInt.asIntN(a.bits, first);
  if (op === 'concat') return (first << BigInt(b.bits)) | second;
  if (op === 'eq' || op === 'ult' || op === 'slt') return BigInt(applyComparison(op, first, second, a.bits));
  if (op.startsWith('float.'))
    return applyFloat(op.slice('float.'.length) as FloatOperator, operands.map(of), a.bits, bits) ?? GARBAGE;
  return b
    ? (applyBinary(op as BinaryOperator, first, second, bits) ?? GARBAGE)
    : applyUnary(op as UnaryOperator, first, bits);
}

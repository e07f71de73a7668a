/** Runs a few instructions without a branch among them, to learn where they hand control on to and what they change. */
import type { Rva } from '../../base/address.js';
import type { Mode } from '../../isa/isa.js';
import type { Expr, Op, Register } from '../../isa/ops.js';
import { fromBig, toSigned } from '../arithmetic.js';
import type { RawCode, RawInstruction } from './raw-code.js';

/** `offset` more than what a register, or the word `id` bytes up the stack, held at the start; or than 0, or an import. */
export interface Held {
  readonly base: 'register' | 'word' | 'zero' | 'import';
  /** The register, the word's place, or the import's slot. */
  readonly id: number;
  readonly offset: number;
}

export interface Passage {
  readonly target: Held;
  /** The general registers that end up changed. */
  readonly changes: ReadonlyMap<Register, Held>;
  /** The instruction that hands on. */
  readonly last: RawInstruction;
}

const MAX_INSTRUCTIONS = 12;

const number = (offset: number): Held => ({ base: 'zero', id: 0, offset });

export const isEntryValue = ({ base, id, offset }: Held, register: Register) =>
  base === 'register' && id === register && offset === 0;

/** Undefined if the code at `start` does more than move registers and words of the stack, or goes on for long. */
export function findPassage(code: RawCode, start: Rva, mode: Mode = 0): Passage | undefined {
  const machine = new PassageMachine(code);
  let next = code.at(start, mode);
  for (let count = 0; next && count < MAX_INSTRUCTIONS; count++) {
    if (!next.shape.exact || !machine.run(next)) return undefined;
    const { target } = machine;
    if (next.shape.flow === 'next') next = code.at(next.end, next.nextMode);
    else if (target?.base !== 'zero') return target && machine.finish(target, next);
    // Only a call that the passage itself made can be returned from to a known place.
    else if (next.shape.flow === 'return') return undefined;
    else next = code.at(target.offset - code.origin, mode);
  }
  return undefined;
}

class PassageMachine {
  target: Held | undefined;
  private readonly registers = new Map<Register, Held | undefined>();
  private readonly words = new Map<number, Held>();
  private instruction!: RawInstruction;

  constructor(private readonly code: RawCode) {}

  run(instruction: RawInstruction): boolean {
    this.instruction = instruction;
    return instruction.shape.ops.every((op) => this.execute(op));
  }

  finish(target: Held, last: RawInstruction): Passage | undefined {
    const { registers, stackPointer } = this.code.view.isa;
    const top = this.stackOffset(this.read(stackPointer));
    if (top === undefined || [...this.words.keys()].some((place) => place >= top)) return undefined;
    const changes = new Map<Register, Held>();
    for (const [register, value] of this.registers) {
      if (registers[register]!.role === 'temporary') continue;
      if (!value) return undefined;
      if (!isEntryValue(value, register)) changes.set(register, value);
    }
    return { target, changes, last };
  }

  private execute(op: Op): boolean {
    switch (op.kind) {
      case 'flag':
        return true;
      case 'set':
        this.registers.set(op.target, this.evaluate(op.value));
        return true;
      case 'load': {
        const value = op.bits === this.code.view.isa.pointerSize * 8 ? this.load(this.evaluate(op.address)) : undefined;
        this.registers.set(op.target, value);
        return value !== undefined;
      }
      case 'store': {
        const [place, value] = [this.stackOffset(this.evaluate(op.address)), this.evaluate(op.value)];
        if (place === undefined || !value) return false;
        this.words.set(place, value);
        return true;
      }
      case 'jump':
      case 'call':
      case 'return':
        this.target = this.evaluate(op.target);
        return true;
      default:
        return false;
    }
  }

  private load(address: Held | undefined): Held | undefined {
    const { view, origin } = this.code;
    const place = this.stackOffset(address);
    if (place !== undefined) return this.words.get(place) ?? { base: 'word', id: place, offset: 0 };
    if (!address) return undefined;
    const { slotBase } = view.image;
    if (address.base === 'register' && address.id === view.isa.convention.slotBase && slotBase !== undefined) {
      const slot = slotBase + address.offset;
      return view.importAt(slot) && { base: 'import', id: slot, offset: 0 };
    }
    if (address.base !== 'zero') return undefined;
    const slot = (view.isa.pointerSize === 4 ? address.offset >>> 0 : address.offset) - origin;
    if (view.importAt(slot)) return { base: 'import', id: slot, offset: 0 };
    const target = view.fixedPointerAt(slot);
    return target === undefined ? undefined : number(origin + target);
  }

  private stackOffset(value: Held | undefined): number | undefined {
    return value?.base === 'register' && value.id === this.code.view.isa.stackPointer ? value.offset : undefined;
  }

  private read(register: Register): Held | undefined {
    return this.registers.has(register) ? this.registers.get(register) : { base: 'register', id: register, offset: 0 };
  }

  private evaluate(expr: Expr): Held | undefined {
    const { origin, view } = this.code;
    const { shape, values, address } = this.instruction;
    if (expr.kind === 'extend' && expr.operand.kind === 'field') return number(values[expr.operand.index]!);
    if (expr.bits !== view.isa.pointerSize * 8) return undefined;
    switch (expr.kind) {
      case 'register':
        return this.read(expr.register);
      case 'constant': {
        const value = fromBig(expr.value, expr.bits);
        return value === undefined ? undefined : number(toSigned(value, expr.bits));
      }
      case 'field': {
        const { role } = shape.fields[expr.index]!;
        return number(values[expr.index]! + (role === 'address' || role === 'page' ? origin : 0));
      }
      case 'here':
        return number(origin + address + expr.offset);
      case 'binary': {
        const [left, right] = [this.evaluate(expr.left), this.evaluate(expr.right)];
        if (!left || right?.base !== 'zero' || (expr.operator !== 'add' && expr.operator !== 'sub')) return undefined;
        return { ...left, offset: left.offset + (expr.operator === 'add' ? right.offset : -right.offset) };
      }
      default:
        return undefined;
    }
  }
}

/**
 * String instructions. They are lifted as running upwards: every calling convention keeps the direction flag
 * clear, and `std`, which sets it, is inexact.
 */
import { add, constant, mul, register, zeroExtend } from '../../expr.js';
import { subtraction } from '../../flags.js';
import type { Expr, Register } from '../../ops.js';
import { isPrimary, PREFIX } from '../encoding.js';
import type { Instruction, MemoryOperand } from '../instruction.js';
import { flagsOf, type Lifter, type Semantics, UNDEFINED_FLAGS } from '../lifter.js';
import { AX, CX, DI, general, SI } from '../registers.js';

interface StringInstruction {
  readonly pointers: readonly Register[];
  /** What it does to one element. */
  once(x: Lifter, bits: number): void;
  /** What it does to `count` elements, where the operations can say that. */
  repeated?(x: Lifter, bits: number, count: Expr): void;
}

function at(x: Lifter, pointer: Register): Expr {
  const operand = x.operands.find((it) => it.kind === 'memory' && it.base?.register === pointer);
  return x.address(operand as MemoryOperand);
}

const compareElements = (x: Lifter, a: Expr, b: Expr) => x.setFlags(flagsOf(subtraction(a, b)));

/** By the opcode of the byte form. The next opcode is the form of the operand size. */
const STRINGS: Readonly<Record<number, StringInstruction>> = {
  108: { pointers: [DI], once: (x, bits) => x.store(at(x, DI), x.unmodelled(Math.min(bits, 32))) },
  110: {
    pointers: [SI],
    once(x, bits) {
      x.loadUnmodelled(at(x, SI), Math.min(bits, 32));
      x.exact = false;
    },
  },
  164: {
    pointers: [DI, SI],
    once: (x, bits) => x.store(at(x, DI), x.load(at(x, SI), bits)),
    repeated: (x, bits, count) => x.emit({ kind: 'copy', to: at(x, DI), from: at(x, SI), size: mul(count, bits / 8) }),
  },
  166: { pointers: [DI, SI], once: (x, bits) => compareElements(x, x.load(at(x, SI), bits), x.load(at(x, DI), bits)) },
  170: {
    pointers: [DI],
    once: (x, bits) => x.store(at(x, DI), register(bits, AX)),
    repeated: (x, bits, count) => x.emit({ kind: 'fill', to: at(x, DI), value: register(bits, AX), count }),
  },
  172: { pointers: [SI], once: (x, bits) => x.write(general(AX, bits), x.load(at(x, SI), bits)) },
  174: { pointers: [DI], once: (x, bits) => compareElements(x, register(bits, AX), x.load(at(x, DI), bits)) },
};

/** Where it stops depends on the data, so only the access to the first element is stated. */
function repeatUnmodelled(x: Lifter, { once, pointers }: StringInstruction, bits: number): void {
  once(x, bits);
  x.setFlags(UNDEFINED_FLAGS);
  if (x.instruction.name.startsWith('lods')) x.write(x.first, x.unmodelled(bits));
  for (const index of [...pointers, CX]) x.set(index, x.unmodelled(x.width));
}

function liftString(x: Lifter, string: StringInstruction): void {
  const { opcode, operandBits, addressBits, prefixes } = x.instruction.encoding;
  const bits = opcode & 1 ? operandBits : 8;
  const advance = (elements: Expr) => {
    for (const index of string.pointers)
      x.write(general(index, addressBits), add(register(addressBits, index), mul(elements, bits / 8)));
  };
  if (!prefixes.includes(PREFIX.rep) && !prefixes.includes(PREFIX.repne)) {
    string.once(x, bits);
    advance(constant(addressBits, 1));
  } else if (string.repeated) {
    const count = register(addressBits, CX);
    string.repeated(x, bits, zeroExtend(count, x.width));
    advance(count);
    x.write(general(CX, addressBits), constant(addressBits, 0));
  } else repeatUnmodelled(x, string, bits);
}

export function stringSemantics({ encoding }: Instruction): Semantics | undefined {
  const string = isPrimary(encoding) ? STRINGS[encoding.opcode & ~1] : undefined;
  return string && ((x) => liftString(x, string));
}

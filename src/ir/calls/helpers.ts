/** Functions that work on their caller's stack, as 32-bit x86 compilers call them. */
import type { Isa } from '../../isa/isa.js';
import type { Expr, Register } from '../../isa/ops.js';
import { fieldOf, type Instruction } from '../build/instructions.js';

/** Straight code that reads its return address, or that returns with the stack pointer elsewhere than it found it. */
export function isFrameHelper(instructions: readonly Instruction[], { stackPointer }: Isa): boolean {
  if (instructions.at(-1)?.shape.flow !== 'return') return false;
  const offsets = new Map<Register, number | undefined>([[stackPointer, 0]]);
  for (const instruction of instructions) {
    const offsetOf = (expr: Expr): number | undefined => {
      if (expr.kind === 'register') return offsets.get(expr.register);
      if (expr.kind !== 'binary') return undefined;
      const [base, { right, operator }] = [offsetOf(expr.left), expr];
      const step =
        right.kind === 'field'
          ? fieldOf(instruction, right.index)
          : right.kind === 'constant'
            ? BigInt.asIntN(right.bits, right.value)
            : undefined;
      if (base === undefined || step === undefined) return undefined;
      return operator === 'add' ? base + Number(step) : operator === 'sub' ? base - Number(step) : undefined;
    };
    for (const op of instruction.shape.ops) {
      if (op.kind === 'set') offsets.set(op.target, offsetOf(op.value));
      if (op.kind !== 'load') continue;
      const readsReturnAddress = offsetOf(op.address) === 0;
      if (instruction.shape.flow === 'return') return !readsReturnAddress;
      if (readsReturnAddress) return true;
      offsets.set(op.target, undefined);
    }
  }
  return false;
}

/** The block exchanges the stack pointer with the register in which it has worked out a lower one. */
export function allocatesByRegister(instructions: readonly Instruction[], { stackPointer, convention }: Isa): boolean {
  return instructions.some(
    ({ facts }) =>
      facts.stack === 'other' && facts.writes.includes(stackPointer) && facts.writes.includes(convention.results[0]!),
  );
}

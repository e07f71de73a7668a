import type { Expr, Op, Register } from './ops.js';

/** The expressions directly inside an expression or an operation. */
export function operandsOf(part: Expr | Op): readonly Expr[] {
  if (part.kind === 'float') return part.operands;
  return Object.values(part).filter((inner): inner is Expr => typeof inner === 'object');
}

/** The registers that an expression or an operation reads. */
export function registersIn(part: Expr | Op): Register[] {
  return part.kind === 'register' ? [part.register] : operandsOf(part).flatMap(registersIn);
}

/** Whether an expression or an operation has floating-point arithmetic in it. */
export function computesFloat(part: Expr | Op): boolean {
  return part.kind === 'float' || operandsOf(part).some(computesFloat);
}

import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Isa, Mode, Shape } from '../../isa/isa.js';
import type { Expr } from '../../isa/ops.js';

export function savesRegister({ stackPointer, convention }: Isa, { ops, flow }: Shape): boolean {
  const isKept = (value: Expr) =>
    value.kind === 'register' &&
    (convention.preserved.includes(value.register) || value.register === convention.linkRegister);
  const moves = flow === 'next' && ops.some((op) => op.kind === 'set' && op.target === stackPointer);
  return moves && ops.some((op) => op.kind === 'store' && isKept(op.value));
}

function makesRoom({ stackPointer }: Isa, { ops, fields }: Shape): boolean {
  const lowers = (value: Expr) =>
    value.kind === 'binary' &&
    value.operator === 'sub' &&
    value.right.kind === 'field' &&
    value.left.kind === 'register' &&
    value.left.register === stackPointer;
  return fields.length > 0 && ops.some((op) => op.kind === 'set' && op.target === stackPointer && lowers(op.value));
}

/** The code at `start` begins by saving a register that it must keep, or by making room on the stack. */
export function hasPrologue(view: ImageView, start: Rva, mode: Mode): boolean {
  const first = view.decode(start, mode);
  const shape = first?.nature === 'marker' ? view.decode(start + first.size, mode) : first;
  return shape !== null && shape.nature !== 'rare' && (savesRegister(view.isa, shape) || makesRoom(view.isa, shape));
}

import type { Rva } from '../base/address.js';
import { operandsOf, registersIn } from '../isa/operands.js';
import type { Expr } from '../isa/ops.js';
import type { ImageView } from './image-view.js';

interface Access {
  readonly site: Rva;
  readonly address: Rva;
}

/** The arrays that x86 code indexes in the instruction that reads or writes them, without taking their address first. */
export function indexedArrays(view: ImageView, accesses: () => readonly Access[]): Rva[] {
  if (view.image.arch !== 'x86' && view.image.arch !== 'x86-64') return [];
  return accesses().flatMap((access) => (isIndexed(view, access) ? [access.address] : []));
}

/** Where the instruction does not hold the whole address, one of its registers is the base and no index. */
function isIndexed(view: ImageView, { site, address }: Access): boolean {
  const shape = view.decode(site, 0);
  if (!shape) return false;
  const holdsAddress = shape.fields.some((_, index) => view.decoder.values[index] === view.origin + address);
  return shape.ops
    .flatMap((op) => (op.kind === 'load' || op.kind === 'store' ? [op.address] : []))
    .some((operand) => hasField(operand) && registersIn(operand).length > (holdsAddress ? 0 : 1));
}

/** The slot that a `push` writes has none. */
const hasField = (expr: Expr): boolean => expr.kind === 'field' || operandsOf(expr).some(hasField);

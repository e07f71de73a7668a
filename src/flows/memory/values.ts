import { byPosition, type Call, type Form } from '../../ir/form.js';
import type { Value } from '../../ir/value.js';

/** Every value of a form. Only a phi comes before an operand of its own. */
export function valuesOf(form: Form): Value[] {
  const seen = new Uint8Array(form.valueLimit);
  const values: Value[] = [];
  const visit = (first: Value) => {
    for (const stack = [first]; stack.length > 0; ) {
      const value = stack.at(-1)!;
      const next = value.op === 'phi' ? undefined : value.operands.find(({ id }) => !seen[id]);
      if (next) stack.push(next);
      else if (!seen[stack.pop()!.id]) {
        seen[value.id] = 1;
        values.push(value);
      }
    }
  };
  for (const { value } of form.parameters) visit(value);
  for (const { phis, statements } of form.blocks) for (const value of [...phis, ...statements]) visit(value);
  for (const { phis } of form.blocks) for (const phi of phis) phi.operands.forEach(visit);
  for (const { results } of form.calls) results.forEach(visit);
  return values;
}

/** By position. */
export function argumentsOf({ statement, locations }: Call): Value[] {
  return byPosition(locations).map((index) => statement.operands[index + 1]!);
}

export interface Piece {
  readonly value: Value;
  readonly offset: number;
}

/** The parts of a stored value. Compilers join neighbouring fields in a vector, to store them at once. */
export function piecesOf(value: Value, pointerBits: number, offset = 0): Piece[] {
  if (value.bits > pointerBits && value.op === 'zeroExtend') return piecesOf(value.a, pointerBits, offset);
  if (value.bits <= pointerBits || value.op !== 'concat' || value.b.bits % 8 !== 0) return [{ value, offset }];
  return [...piecesOf(value.b, pointerBits, offset), ...piecesOf(value.a, pointerBits, offset + value.b.bits / 8)];
}

/** Every way to the block of `b` passes that of `a`. */
export function blockDominates({ blocks }: Form, a: Value, b: Value): boolean {
  let block = blocks[b.block];
  while (block && block.index > a.block) block = block.dominator;
  return block?.index === a.block;
}

export const bytesIn = ({ bits }: Value): number => Math.ceil(bits / 8);

export const countIn = (value: Value | undefined): number | undefined =>
  value?.op === 'constant' && value.number >= 0 ? value.number : undefined;

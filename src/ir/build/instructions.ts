import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Shape } from '../../isa/isa.js';
import type { StoredBlock } from '../source.js';
import { factsOf, type ShapeFacts } from './shape-facts.js';

export interface Instruction {
  readonly address: Rva;
  readonly shape: Shape;
  readonly facts: ShapeFacts;
  /** Its fields, as the decoder gives them; a bigint where a number would be rounded. */
  readonly first: number | bigint;
  readonly second: number | bigint;
  /** The flags that something reads after it. */
  liveFlags: number;
}

export function decodeBlock(
  view: ImageView,
  { address, size, mode }: Pick<StoredBlock, 'address' | 'size' | 'mode'>,
): Instruction[] {
  const instructions: Instruction[] = [];
  view.forEachInstruction(address, address + size, mode, (shape, site) => {
    instructions.push(decoded(view, shape, site));
  });
  return instructions;
}

/** The instruction that the view has just decoded. */
export function decoded({ decoder, isa }: ImageView, shape: Shape, address: Rva): Instruction {
  const count = shape.fields.length;
  const first = count > 0 ? decoder.values[0]! : 0;
  const second = count > 1 ? decoder.values[1]! : 0;
  return {
    address,
    shape,
    facts: factsOf(shape, isa),
    first: Number.isSafeInteger(first) ? first : decoder.exactValue(0),
    second: Number.isSafeInteger(second) ? second : decoder.exactValue(1),
    liveFlags: 0,
  };
}

export const fieldOf = ({ first, second }: Instruction, index: number): number | bigint =>
  index === 0 ? first : second;

/** The RVA that a direct jump or call goes to. */
export function targetOf(instruction: Instruction): Rva | undefined {
  const { targetField } = instruction.shape;
  return targetField < 0 ? undefined : Number(fieldOf(instruction, targetField));
}

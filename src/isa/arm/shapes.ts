/** Makes the shape of each representative word, once. */
import { CONDITION_NAMES } from '../arm-common/condition-codes.js';
import { WordCache } from '../arm-common/word-cache.js';
import { type Disassembler, type Disassembly, openCapstone } from '../capstone.js';
import type { Shape } from '../isa.js';
import { createShape } from '../shape.js';
import { A32_LAYOUTS } from './a32-layouts.js';
import { ALWAYS, type Encoding, mnemonicOf, parseInstruction } from './instruction.js';
import { lift } from './lift/lift.js';
import { natureOf } from './nature.js';
import { THUMB_LAYOUTS, thumbSize } from './thumb-layouts.js';

export interface Shapes {
  readonly a32: WordCache<Shape>;
  readonly thumb: WordCache<Shape>;
  /** By the condition that the block gives the instruction. */
  readonly inItBlock: readonly WordCache<Shape>[];
}

const CONDITION_SHIFT = 28;

/** An mrs or msr with a SYSm field, which the other profiles ignore or misread. */
const namesMProfileRegister = (word: number) => (word & 0xff80_d000) >>> 0 === 0xf380_8000 && (word & 0xff) !== 0;

function disassemble(profiles: readonly Disassembler[], halfwords: readonly number[]): Disassembly | undefined {
  const bytes = new Uint8Array(2 * halfwords.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = halfwords[at >> 1]! >> (8 * (at & 1));
  for (const profile of profiles) {
    const [text] = profile(bytes);
    if (text?.size === bytes.length) return text;
  }
  return undefined;
}

function shapeOf(text: Disassembly | undefined, encoding: Encoding): Shape | null {
  if (!text) return null;
  const instruction = parseInstruction(text, encoding);
  const nature = natureOf(instruction);
  const { ops, exact } = nature === 'padding' ? { ops: [], exact: true } : lift(instruction);
  const { rule, field } = encoding.layout;
  return createShape({
    size: text.size,
    mnemonic: mnemonicOf(instruction),
    template: instruction.operands.join(', '),
    fields: rule ? [field] : [],
    ops,
    exact,
    nature,
    switchesMode: instruction.name === 'blx' && rule !== undefined,
  });
}

/** Capstone sees each instruction alone and unconditional, so no name has to be told from its condition. */
export async function loadShapes(): Promise<Shapes> {
  const a32Profiles = [await openCapstone('arm'), await openCapstone('arm-v8')];
  const [v7, v8, m] = [await openCapstone('thumb'), await openCapstone('thumb-v8'), await openCapstone('cortex-m')];

  const a32 = new WordCache((word) => {
    const condition = Math.min(word >>> CONDITION_SHIFT, ALWAYS);
    const plain = condition === ALWAYS ? word : word ^ ((condition ^ ALWAYS) << CONDITION_SHIFT);
    const text = disassemble(a32Profiles, [plain, plain >>> 16]);
    return shapeOf(text, { word, thumb: false, inItBlock: false, condition, layout: A32_LAYOUTS.find(word) });
  });

  const thumb = (inItBlock: boolean, condition: number) =>
    new WordCache((word) => {
      const halfwords = thumbSize(word >>> 16) === 4 ? [word >>> 16, word] : [word >>> 16];
      const text = disassemble(namesMProfileRegister(word) ? [m, v7, v8] : [v7, v8, m], halfwords);
      return shapeOf(text, { word, thumb: true, inItBlock, condition, layout: THUMB_LAYOUTS.find(word) });
    });

  return {
    a32,
    thumb: thumb(false, ALWAYS),
    inItBlock: CONDITION_NAMES.map((_, condition) => thumb(true, Math.min(condition, ALWAYS))),
  };
}

import type { Effect } from './effect.js';

interface Machine {
  readonly image: { readonly arch: string; readonly platform: string };
  readonly isa: { readonly pointerSize: number };
}

/**
 * Which of the words that a convention passes, in its integer registers and then on the stack, holds the argument that
 * an effect calls `index`. They differ after a 64-bit or floating-point parameter.
 */
export function argumentWord({ prototype }: Effect, index: number, { image, isa }: Machine): number {
  const { arch, platform } = image;
  const floatsTakeWords = arch === 'x86' || (arch === 'x86-64' && platform === 'windows');
  let [word, numbered] = [0, 0];
  for (const { type } of prototype?.parameters ?? []) {
    if (type.kind === 'float' && !floatsTakeWords) continue;
    const isPair = isa.pointerSize === 4 && 'bits' in type && type.bits === 64;
    if (isPair && arch !== 'x86') word += word % 2;
    if (type.kind !== 'float' && numbered++ === index) return word;
    word += isPair ? 2 : 1;
  }
  return word + index - numbered;
}

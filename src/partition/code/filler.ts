import type { Rva } from '../../base/address.js';
import type { Mode, Shape } from '../../isa/isa.js';
import { COVERED, type CodeMap, ENTRY, FUNCTION_ALIGNMENT } from './code-map.js';

/** The most that an assembler jumps over to align code. */
const LONGEST_SKIP = 64;

/**
 * The size of the filler at an address that no code reaches, or 0. Besides plain padding, that is a trap between
 * stubs, a jump over the rest of the padding, and the `mov edi, edi` with which Microsoft's compiler aligns a loop.
 */
export function fillerAt(code: CodeMap, address: Rva, mode: Mode): number {
  const padding = code.paddingAt(address, mode);
  const shape = padding === 0 && code.isExecutable(address) ? code.view.decode(address, mode) : null;
  if (!shape) return padding;
  const end = address + shape.size;
  if (shape.flow === 'halt') return code.isStub(address) ? shape.size : 0;
  if (shape.flow === 'next') return isIdle(shape) && code.has(end, COVERED) && !code.has(end, ENTRY) ? shape.size : 0;
  if (shape.flow !== 'jump' || shape.conditional || shape.targetField < 0) return 0;
  const target = code.view.decoder.values[shape.targetField]!;
  if (target <= end || target - address > LONGEST_SKIP || target % FUNCTION_ALIGNMENT !== 0) return 0;
  // A function that only jumps to the next one is itself aligned, and has no more padding than that takes.
  if (address % FUNCTION_ALIGNMENT === 0 && target - address === FUNCTION_ALIGNMENT) return 0;
  let at = end;
  for (let size = 1; size > 0 && at < target; at += size) size = code.paddingAt(at, mode);
  return at === target ? target - address : 0;
}

function isIdle({ ops }: Shape): boolean {
  const [op] = ops;
  return ops.length === 1 && op!.kind === 'set' && op!.value.kind === 'register' && op!.value.register === op!.target;
}

import { formatAddress } from '../base/address.js';
import type { Block } from './form.js';
import type { Value } from './value.js';

const DEEPEST = 8;

/** Blocks as text, for looking at a form or a draft after any pass. */
export function dump(blocks: readonly Block[]): string {
  const lines = blocks.flatMap(({ index, address, successors, phis, statements }) => [
    `b${index} ${formatAddress(address)}${successors.length > 0 ? ` -> ${successors.map((next) => `b${next.index}`).join(' ')}` : ''}`,
    ...[...phis, ...statements].map(
      (value) => `  ${value.bits > 0 || value.op === 'call' ? `v${value.id} = ` : ''}${applied(value, DEEPEST)}`,
    ),
  ]);
  return lines.join('\n');
}

function applied({ op, bits, name, operands, number }: Value, depth: number): string {
  const details = op === 'extract' || op === 'result' ? [String(number)] : [];
  const parts = [...operands.map((operand) => spelled(operand, depth - 1)), ...details];
  return `${name || op}${bits > 1 ? `.${bits}` : ''}(${parts.join(', ')})`;
}

function spelled(value: Value, depth: number): string {
  const { op, id, number, name } = value;
  if (value.block >= 0 || depth === 0) return `v${id}`;
  if (op === 'constant') return String(value.signed);
  if (op === 'address') return `&${formatAddress(number)}`;
  if (op === 'import') return `&${name}`;
  return value.operands.length > 0 ? applied(value, depth) : op === 'undefined' ? op : `${op}${number}`;
}

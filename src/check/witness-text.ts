import { formatAddress, withOffset } from '../base/address.js';
import type { Witness } from './result.js';

/** What a caller has to give, such as `arg0 = 0x10, [arg0+0x8]:4 = 0x1`. */
export function inputText({ arguments: given, memory }: Witness): string {
  const parts = [
    ...given.map((value, index) => `arg${index} = ${formatAddress(value)}`),
    ...memory.map(({ base, offset, size, value }) => `[${withOffset(base, offset)}]:${size} = ${formatAddress(value)}`),
  ];
  return parts.join(', ') || 'any input';
}

/** One line, not yet escaped for a terminal. */
export function witnessText(witness: Witness): string {
  return witness.assumes.length > 0 ? `${inputText(witness)}, if ${witness.assumes.join(' and ')}` : inputText(witness);
}

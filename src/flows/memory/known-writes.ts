import type { Rva } from '../../base/address.js';
import type { Value } from '../../ir/value.js';
import { certain, type Root } from './place.js';
import type { Pointers } from './pointers.js';
import { bytesIn, countIn } from './values.js';

/** A write that surely replaces the bytes from `start` to `end`. */
export interface KnownWrite {
  readonly statement: Value;
  readonly root: Root;
  readonly start: number;
  readonly end: number;
  /** How many of the first bytes are taken to be part of a text or a list of pointers that goes on. */
  readonly filled: number;
  /** A zero follows those. */
  readonly isTerminated: boolean;
}

/** The bytes from an address on, if the program cannot change them. */
export type ConstantBytes = (address: Rva) => Uint8Array | undefined;

export function knownWritesOf(pointers: Pointers, constantAt: ConstantBytes): KnownWrite[] {
  const writes: KnownWrite[] = [];
  const bytesBehind = (from: Value | undefined) => (from?.op === 'address' ? constantAt(from.number) : undefined);
  const add = (statement: Value, to: Value | undefined, size: number | undefined, bytes?: Uint8Array, filled = 0) => {
    const place = to && certain(pointers.placesOf(to));
    if (!place || !size) return;
    const zero = bytes?.subarray(0, size).indexOf(0);
    const start = place.offsets.low;
    writes.push({
      statement,
      root: place.root,
      start,
      end: start + size,
      filled: zero === undefined ? filled : zero < 0 ? size : zero,
      isTerminated: zero !== undefined && zero >= 0,
    });
  };
  for (const value of pointers.values) {
    const { op, a, b, operands } = value;
    const call = pointers.libraryCalls.get(value);
    if (op === 'store') {
      const bytes = b.op === 'load' ? bytesBehind(b.a) : bytesOf(b);
      add(value, a, bytesIn(b), bytes, b.bits === 8 || b.op === 'address' ? bytesIn(b) : 0);
    } else if (op === 'copy') add(value, a, countIn(operands[2]), bytesBehind(b));
    else if (op === 'fill') add(value, a, (countIn(operands[2]) ?? 0) * bytesIn(b), bytesOf(b));
    else if (call && !call.effect.input) {
      const { arguments: given, effect } = call;
      for (const span of effect.writes ?? []) {
        const transfer = effect.transfers?.find(({ to }) => to === span.pointer);
        const from = typeof transfer?.from === 'number' ? given[transfer.from] : undefined;
        const bytes = from && transfer?.how === 'number' ? bytesOf(from)?.subarray(0, 1) : bytesBehind(from);
        const to = given[span.pointer];
        // Only a function that returns its destination, as `memcpy` and `memset` do, cannot fail.
        if (typeof span.size === 'object' && call.returnedPosition === span.pointer && !transfer?.appends)
          add(value, to, call.sizeOf(span), bytes);
        else if (bytes && !effect.format && call.replacesText(span.pointer))
          add(value, to, Math.min(bytes.indexOf(0) + 1, call.sizeOf(span) ?? Infinity), bytes);
      }
    }
  }
  return writes;
}

function bytesOf(value: Value): Uint8Array | undefined {
  if (value.op !== 'constant') return undefined;
  return Uint8Array.from({ length: bytesIn(value) }, (_, at) => Number((value.constant >> BigInt(8 * at)) & 0xffn));
}

/** Where the bytes that `writes` fill from `start` on end. */
export function filledUpTo(writes: readonly KnownWrite[], start: number): number {
  let end = start;
  for (const write of writes.filter(({ filled }) => filled > 0).sort((a, b) => a.start - b.start))
    if (write.start >= start && write.start <= end) end = Math.max(end, write.start + write.filled);
  return end;
}

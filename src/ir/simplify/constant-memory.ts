import type { Value } from '../value.js';
import type { Algebra } from './algebra.js';

/** What a load gives if it reads memory that the program cannot change: a literal, a pointer, an import's slot. */
export function constantAt(algebra: Algebra, address: Value, bits: number): Value | undefined {
  if (address.op !== 'address') return undefined;
  const { view, pointerBits } = algebra;
  const { memory, resolvedSlots, threadStorage, pointers, copiedVariables } = view.image;
  const rva = address.number;
  const imported = view.importAt(rva);
  if (imported) {
    const { addend } = imported.slots.find((slot) => slot.address === rva)!;
    return bits === pointerBits && view.isConstant(rva) ? algebra.imported(imported.name, addend) : undefined;
  }
  if (!view.isConstant(rva) || resolvedSlots.has(rva) || threadStorage?.slots.has(rva)) return undefined;
  // The loader fills these, and the file may hold anything there.
  if (copiedVariables?.includes(rva) || (view.sectionAt(rva)?.role === 'slots' && !view.pointerAt(rva)))
    return undefined;
  const target = pointers.get(rva);
  if (target !== undefined) return bits === pointerBits ? algebra.address(target) : undefined;
  const bytes = memory.bytesAt(rva, bits / 8);
  if (bytes.length * 8 < bits || pointers.has(rva + 4)) return undefined;
  const constant = bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
  return algebra.constant(bits, constant);
}

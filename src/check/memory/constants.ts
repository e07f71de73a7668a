/** Reads of the memory that the program cannot change. */
import type { Rva } from '../../base/address.js';
import type { Path } from '../search/path.js';
import type { Term } from '../solve/term.js';
import { imagePointer } from './pointers.js';

type Context = Pick<Path, 'terms' | 'subject'>;

/** What the loader left at an address, unless the program may have changed it. */
export function readConstant(context: Context, address: Rva, size: number): Term | undefined {
  const { terms, subject } = context;
  const { view, image } = subject;
  if (!view.isConstant(address) || !view.isConstant(address + size - 1)) return undefined;
  const pointer = size === subject.isa.pointerSize ? pointerAt(context, address) : undefined;
  if (pointer) return pointer;
  const value = image.memory.bytesAt(address, size).reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
  return terms.constant(value, size * 8);
}

function pointerAt(context: Context, site: Rva): Term | undefined {
  const { terms, subject } = context;
  const imported = subject.view.importAt(site);
  if (imported) {
    const callee = subject.imports.get(imported.name);
    if (callee) return imagePointer(context, callee.address);
    const { addend } = imported.slots.find(({ address }) => address === site)!;
    return terms.plus(terms.symbol(terms.source('unknown', `&${imported.name}`), subject.pointerBits), addend);
  }
  const resolver = subject.image.resolvedSlots.get(site);
  if (resolver !== undefined) {
    return terms.symbol(terms.source('unknown', `the choice of ${subject.nameAt(resolver)}`), subject.pointerBits);
  }
  const target = subject.view.pointerAt(site);
  return target === undefined ? undefined : imagePointer(context, target);
}

import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Mode } from '../../isa/isa.js';
import type { CodeMap } from './code-map.js';

/** Visits each pointer in the image's data. Without relocations, any aligned word that could be one counts. */
export function forEachDataPointer(view: ImageView, visit: (site: Rva, target: Rva) => void): void {
  const { pointers, relocatable, sections, memory, kind } = view.image;
  for (const [site, target] of pointers) visit(site, target);
  if (relocatable) return;
  const { pointerSize } = view.isa;
  for (const { address, size, role } of sections) {
    if (role !== 'data' && role !== 'slots' && !(role === 'code' && kind === 'firmware')) continue;
    const end = address + memory.bytesAt(address, size).length - pointerSize;
    for (let site = Math.ceil(address / pointerSize) * pointerSize; site <= end; site += pointerSize) {
      const target = pointers.has(site) ? undefined : view.pointerAt(site);
      if (target !== undefined) visit(site, target);
    }
  }
}

/** The code that data points at, with the instruction set that the pointer implies. */
export function findCodePointers(code: CodeMap): Map<Rva, Mode> {
  const targets = new Map<Rva, Mode>();
  forEachDataPointer(code.view, (_, target) => {
    const { address, mode } = code.codeAt(target);
    if (code.isCode(address)) targets.set(address, mode);
  });
  return targets;
}

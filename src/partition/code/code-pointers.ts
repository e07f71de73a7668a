import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Mode } from '../../isa/isa.js';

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

interface CodePlaces {
  readonly view: ImageView;
  codeAt(pointer: Rva): { address: Rva; mode: Mode };
  isCode(address: Rva): boolean;
}

/** What the image's data points at. */
export class PointerTargets {
  /** The targets in code, with the instruction set that the pointer implies. Words that only look like pointers count. */
  readonly inCode = new Map<Rva, Mode>();
  private readonly relocations: ReadonlyMap<Rva, Rva>;
  private readonly relocationCounts = new Map<Rva, number>();

  constructor(code: CodePlaces) {
    this.relocations = code.view.image.pointers;
    forEachDataPointer(code.view, (site, target) => {
      if (this.relocations.has(site)) increment(this.relocationCounts, target);
      const { address, mode } = code.codeAt(target);
      if (code.isCode(address)) this.inCode.set(address, mode);
    });
  }

  /** A relocation vouches for a pointer to `target`. */
  isCertain(target: Rva): boolean {
    return this.relocationCounts.has(target);
  }

  /** `isCertain`, as if there were no pointers at `sites`. */
  certainWithout(sites: ReadonlySet<Rva>): (target: Rva) => boolean {
    const ignored = new Map<Rva, number>();
    for (const site of sites) {
      const target = this.relocations.get(site);
      if (target !== undefined) increment(ignored, target);
    }
    return (target) => (this.relocationCounts.get(target) ?? 0) > (ignored.get(target) ?? 0);
  }
}

function increment(counts: Map<Rva, number>, target: Rva): void {
  counts.set(target, (counts.get(target) ?? 0) + 1);
}

import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Shape } from '../../isa/isa.js';

/** The edges that a kernel adds to its code and that no one instruction stands for. */
export class Patches {
  /** What may run in place of the code at an address. */
  readonly alternatives = new Map<Rva, Rva[]>();
  /** Where a replacement goes on, by the address of its last instruction. */
  readonly rejoins = new Map<Rva, readonly Rva[]>();
  /** Where the kernel goes on if the instruction at an address faults. */
  readonly fixups = new Map<Rva, Rva>();
  /** No block runs on over one of these addresses. */
  readonly cuts: Rva[] = [];

  constructor(private readonly view: ImageView) {
    for (const site of view.image.patchSites ?? []) {
      const { address } = site;
      const shape = site.kind === 'fault' || site.kind === 'alternative' ? view.decode(address, 0) : null;
      if (!shape) continue;
      if (site.kind === 'fault') {
        this.fixups.set(address, site.target);
        this.cuts.push(address + shape.size);
      } else if (site.kind === 'alternative' && site.size > 0) {
        const after = address + site.size;
        if (site.replacementSize > 0) this.addReplacement(address, site.replacement, site.replacementSize, after);
        // A jump that may be taken out is a branch already.
        else if (!shape.conditional) this.addAlternative(address, after);
      }
    }
  }

  private addAlternative(address: Rva, other: Rva): void {
    const known = this.alternatives.get(address) ?? [];
    if (!known.includes(other)) this.alternatives.set(address, [...known, other]);
    this.cuts.push(address);
  }

  private addReplacement(address: Rva, start: Rva, size: number, after: Rva): void {
    const { view } = this;
    let last: { shape: Shape; site: Rva; target: Rva | undefined } | undefined;
    view.forEachInstruction(start, start + size, 0, (shape, site) => {
      last = { shape, site, target: view.decoder.values[shape.targetField] };
    });
    if (!last) return;
    this.addAlternative(address, start);
    const { shape, site, target } = last;
    if (shape.flow === 'next' || shape.flow === 'call') this.rejoins.set(site, [after]);
    else if (shape.conditional && target !== undefined) this.rejoins.set(site, [target, after]);
  }
}

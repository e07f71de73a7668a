import type { Rva } from '../base/address.js';

/** Keeps what was made last for each function, up to a total weight. */
export class Recent<Item> {
  private readonly items = new Map<Rva, { readonly item: Item; readonly weight: number }>();
  private total = 0;

  constructor(private readonly limit: number) {}

  get(address: Rva): Item | undefined {
    return this.items.get(address)?.item;
  }

  take(address: Rva): Item | undefined {
    const found = this.items.get(address);
    this.items.delete(address);
    this.total -= found?.weight ?? 0;
    return found?.item;
  }

  set(address: Rva, item: Item, weight: number): void {
    if (this.total + weight > this.limit) {
      // A quarter goes at once, since finding a map's first key takes the longer the more were deleted.
      for (const oldest of this.items.keys()) if (this.total + weight > this.limit * 0.75) this.take(oldest);
    }
    this.items.set(address, { item, weight });
    this.total += weight;
  }
}

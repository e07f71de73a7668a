import type { Rva } from '../../base/address.js';
import { NONE } from '../keys.js';

/** Walks a table that is sorted by function and site, in step with the instructions. */
export class SiteRows {
  private first = 0;
  private next = 0;
  private end = 0;

  constructor(
    private readonly owners: Uint32Array,
    private readonly sites: Uint32Array,
  ) {}

  /** Functions are entered in order. */
  enter(index: number): void {
    this.first = this.end;
    this.next = this.end;
    while (this.owners[this.end] === index) this.end++;
  }

  /** The rows of the function that was entered. */
  all(): number[] {
    return Array.from({ length: this.end - this.first }, (_, index) => this.first + index);
  }

  /** Prepares for the instructions from `address` on. */
  rewind(address: Rva): void {
    while (this.next > this.first && this.sites[this.next - 1]! >= address) this.next--;
  }

  /** The next row of the instruction at `site`, or NONE. */
  take(site: Rva): number {
    while (this.next < this.end && this.sites[this.next]! < site) this.next++;
    return this.next < this.end && this.sites[this.next] === site ? this.next++ : NONE;
  }
}

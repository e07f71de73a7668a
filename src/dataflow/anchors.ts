import type { Rva } from '../base/address.js';
import type { ImageView } from './image-view.js';
import type { Known } from './values.js';

const TABLE_ENTRY_SIZE = 4;

/** Addresses that compilers keep as a base for others, and that no variable of a program holds. */
export class Anchors {
  private readonly known = new Map<Rva, boolean>();

  constructor(private readonly view: ImageView) {
    const { slotBase, platform } = view.image;
    if (slotBase !== undefined) this.known.set(slotBase, true);
    // Microsoft's compiler measures the cases of a switch from the start of the image.
    if (platform === 'windows') this.known.set(0, true);
  }

  has(address: Rva): boolean {
    let isAnchor = this.known.get(address);
    if (isAnchor === undefined) {
      isAnchor = this.isTableOfOffsets(address);
      this.known.set(address, isAnchor);
    }
    return isAnchor;
  }

  /** Position-independent code calls its next instruction to learn where it is. */
  noteCall(next: Rva, target: Known): void {
    if (target?.kind === 'address' && target.value - this.view.origin === next) this.known.set(next, true);
  }

  /** Its first two entries are distances from it to code in another section. */
  private isTableOfOffsets(address: Rva): boolean {
    const { view } = this;
    if (address % TABLE_ENTRY_SIZE !== 0 || view.sectionAt(address)?.role !== 'data' || !view.isConstant(address))
      return false;
    return [address, address + TABLE_ENTRY_SIZE].every((entry) => {
      const offset = (view.image.memory.read(entry, TABLE_ENTRY_SIZE) ?? 0) | 0;
      return offset < 0 && view.sectionAt(address + offset)?.role === 'code';
    });
  }
}

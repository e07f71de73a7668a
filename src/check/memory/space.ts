import { StateHash } from '../search/state-hash.js';
import { offsetOf, type Term } from '../solve/term.js';
import type { Terms } from '../solve/terms.js';

/** Offsets from `low` up to, but without, `high`. */
export interface Range {
  readonly low: number;
  readonly high: number;
}

export const EVERYWHERE: Range = { low: Number.NEGATIVE_INFINITY, high: Number.POSITIVE_INFINITY };

/** Byte `index` of a value. The value stays whole, so that a pointer comes back with its origin. */
interface Cell {
  readonly value: Term;
  readonly index: number;
}

/** A write whose place or size is not known, or which is too large to spell out. */
interface Patch {
  readonly start: Term;
  readonly size: Term;
  /** It is known to change nothing outside this. */
  readonly within: Range;
  /** The byte at a distance from `start`. */
  byteAt(distance: Term): Term;
}

/** Each patch hides part of the cells that were written before it. */
interface Layer {
  readonly cells: ReadonlyMap<number, Cell>;
  readonly under?: { readonly patch: Patch; readonly layer: Layer };
}

const overlap = (a: Range, b: Range) => a.low < b.high && b.low < a.high;

/** Bytes at offsets from one base. Cloning is cheap: the cells are copied at the next write. */
export class AddressSpace {
  private cells = new Map<number, Cell>();
  private isShared = false;
  private under: Layer['under'];
  private patches = 0;
  hash = new StateHash();

  /** `initial` gives the byte at an offset that nothing has written. */
  constructor(
    private readonly terms: Terms,
    private readonly bits: number,
    private readonly initial: (offset: Term) => Term,
  ) {}

  clone(): AddressSpace {
    const copy = new AddressSpace(this.terms, this.bits, this.initial);
    copy.cells = this.cells;
    copy.under = this.under;
    copy.patches = this.patches;
    copy.hash = this.hash.clone();
    copy.isShared = true;
    this.isShared = true;
    return copy;
  }

  /** An offset that is not a constant is known to lie `within` a range. */
  read(offset: Term, size: number, within: Range = EVERYWHERE): Term {
    const { terms } = this;
    const start = offsetOf(offset);
    const first = start === undefined ? undefined : this.cells.get(start);
    let whole = first ? 1 : 0;
    for (; first && whole < size; whole++) {
      const cell = this.cells.get(start! + whole);
      if (cell?.value !== first.value || cell.index !== first.index + whole) break;
    }
    if (first && whole === size) return terms.extract(first.value, first.index * 8, size * 8);
    let value = this.byteAt(offset, within);
    for (let i = 1; i < size; i++) value = terms.concat(this.byteAt(terms.plus(offset, i), within), value);
    return value;
  }

  write(offset: Term, value: Term, within: Range = EVERYWHERE): void {
    const { terms } = this;
    const start = offsetOf(offset);
    const size = value.bits / 8;
    if (start === undefined) {
      this.patch(
        { start: offset, size: terms.constant(size, this.bits), within, byteAt: repeating(terms, value) },
        value,
      );
    } else {
      for (let index = 0; index < size; index++) this.setCell(start + index, { value, index });
    }
  }

  /** `identity` is a term that differs wherever the patch's bytes do. */
  patch(patch: Patch, identity: Term): void {
    const kept = new Map<number, Cell>();
    const hidden = new Map<number, Cell>();
    for (const [at, cell] of this.cells)
      (at >= patch.within.low && at < patch.within.high ? hidden : kept).set(at, cell);
    this.under = { patch, layer: { cells: hidden, under: this.under } };
    this.cells = kept;
    this.isShared = false;
    const before = this.hash;
    this.hash = new StateHash();
    this.hash.include(++this.patches, before);
    for (const [i, { id }] of [patch.start, patch.size, identity].entries())
      this.hash.toggle(i + 0.5 + 2 ** 50 * (i + 1), id);
  }

  cellAt(offset: Term): Cell {
    const at = offsetOf(offset);
    return (at === undefined ? undefined : this.cells.get(at)) ?? { value: this.byteAt(offset), index: 0 };
  }

  setCell(offset: number, cell: Cell | undefined): void {
    if (this.isShared) this.cells = new Map(this.cells);
    this.isShared = false;
    for (const each of [this.cells.get(offset), cell])
      if (each) this.hash.toggle(offset, each.value.id * 16 + each.index);
    if (cell) this.cells.set(offset, cell);
    else this.cells.delete(offset);
  }

  /** The values that were written whole in a range, and that no patch may have changed. */
  valuesIn({ low, high }: Range): Term[] {
    return [...this.cells]
      .filter(([at, { index }]) => index === 0 && at >= low && at < high)
      .map(([, { value }]) => value);
  }

  /** Makes everything below `high` as if it had never been written. */
  forgetBelow(high: number): void {
    for (const at of [...this.cells.keys()]) if (at < high) this.setCell(at, undefined);
    while (this.under && this.under.patch.within.high <= high) this.under = this.under.layer.under;
  }

  byteAt(offset: Term, within: Range = EVERYWHERE): Term {
    const { terms } = this;
    const at = offsetOf(offset);
    const range = at === undefined ? within : { low: at, high: at + 1 };
    const byteOf = ({ value, index }: Cell) => terms.extract(value, index * 8, 8);
    const choices: [condition: Term, byte: Term][] = [];
    const otherwise = (byte: Term) =>
      choices.reduceRight((rest, [condition, value]) => terms.select(condition, value, rest), byte);
    for (let layer: Layer | undefined = { cells: this.cells, under: this.under }; layer; layer = layer.under?.layer) {
      const cell = at === undefined ? undefined : layer.cells.get(at);
      if (cell) return otherwise(byteOf(cell));
      for (const [other, each] of at === undefined ? layer.cells : []) {
        if (other >= range.low && other < range.high) choices.push([terms.equals(offset, other), byteOf(each)]);
      }
      const patch = layer.under?.patch;
      if (!patch || !overlap(patch.within, range)) continue;
      const distance = terms.binary('sub', offset, patch.start);
      const isInside = terms.compare('ult', distance, patch.size);
      if (isInside === terms.true) return otherwise(patch.byteAt(distance));
      if (isInside !== terms.false) choices.push([isInside, patch.byteAt(distance)]);
    }
    return otherwise(this.initial(offset));
  }
}

/** The bytes of `value`, over and over. Its size is a power of two, unless it is written only once. */
export function repeating(terms: Terms, value: Term): Patch['byteAt'] {
  const size = value.bits / 8;
  return (distance) => {
    const index = terms.binary('and', distance, terms.constant(2 ** Math.ceil(Math.log2(size)) - 1, distance.bits));
    let byte = terms.extract(value, 0, 8);
    for (let i = 1; i < size; i++) byte = terms.select(terms.equals(index, i), terms.extract(value, i * 8, 8), byte);
    return byte;
  };
}

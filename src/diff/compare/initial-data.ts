import type { Rva } from '../../base/address.js';
import type { Places } from '../index/places.js';
import type { Pair } from '../keys.js';
import type { Difference } from './contents.js';
import type { Counterparts } from './counterparts.js';

/** Corresponding data whose first `size` bytes differ, first at `offset`. */
export interface ChangedData {
  readonly before: Rva;
  readonly after: Rva;
  readonly size: number;
  readonly offset: number;
}

/** An address is compared with so many others at most, which keeps the work linear. */
const MAX_PARTNERS = 4;

/** Compares the data at each pair of addresses, and then the data that both point to from the same place. */
export function compareInitialData(counterparts: Counterparts, roots: readonly Pair[]): ChangedData[] {
  const walk = new DataWalk(counterparts);
  for (const pair of roots) walk.visit(pair);
  // A function that switched to another table says nothing about either table.
  for (const pair of counterparts.differing) if (walk.isNew(pair)) walk.visit(pair);
  walk.visitNeighbours();
  return [...walk.changed.values()].sort((a, b) => a.before - b.before);
}

class DataWalk {
  /** By the first byte that differs. */
  readonly changed = new Map<Rva, ChangedData>();
  private readonly old: Places;
  private readonly new: Places;
  private readonly partners = { before: new Map<Rva, Rva[]>(), after: new Map<Rva, Rva[]>() };
  /** The pairs in which nothing differs. */
  private readonly equal: Pair[] = [];

  constructor(private readonly counterparts: Counterparts) {
    this.old = counterparts.before.places;
    this.new = counterparts.after.places;
  }

  isNew([before, after]: Pair): boolean {
    return !this.partners.before.has(before) && !this.partners.after.has(after);
  }

  visit(root: Pair): void {
    const queue = [root];
    for (const [before, after] of queue) {
      if (!this.enter(before, after)) continue;
      if (!isData(this.old, before) || !isData(this.new, after)) continue;
      const difference = this.counterparts.contents.difference(before, after);
      if (!difference) this.equal.push([before, after]);
      else if (this.isNews(before, after, difference) && !this.changed.has(before + difference.offset))
        this.changed.set(before + difference.offset, {
          before,
          after,
          size: difference.size,
          offset: difference.offset,
        });
      const header = this.counterparts.before.spans.headerSize(before);
      if (header > 0 && header === this.counterparts.after.spans.headerSize(after))
        queue.push([before - header, after - header]);
      // Beyond a difference, the entries of two tables may no longer be in step.
      const size = Math.min(difference?.offset ?? Infinity, ...this.sizes(before, after), this.old.storedBytes(before));
      for (let at = 0; at < size; at++) {
        const from = this.old.linkAt(before + at);
        const to = from && this.new.linkAt(after + at);
        if (from && to) queue.push([from.target, to.target]);
      }
    }
  }

  /**
   * An address that is taken only to mark an end or an anchor, or by data that nothing uses, cuts a table in two.
   * So what was not reached is compared too, wherever it lies in the same place and has the same size.
   */
  visitNeighbours(): void {
    const visitAlike = (before: Rva, after: Rva) => {
      const [oldSize, newSize] = this.sizes(before, after);
      const isSameSection = this.old.view.sectionAt(before)?.name === this.new.view.sectionAt(after)?.name;
      const mayBePiece = !this.counterparts.before.spans.isSized(before);
      if (oldSize === newSize && isSameSection && mayBePiece && this.isNew([before, after]))
        this.visit([before, after]);
    };
    const [oldSections, newSections] = [this.usedSections('before'), this.usedSections('after')];
    for (const [name, before] of oldSections) if (newSections.has(name)) visitAlike(before, newSections.get(name)!);
    for (const [before, after] of this.equal) {
      const [oldSize, newSize] = this.sizes(before, after);
      const isInside = this.old.view.sectionAt(before) === this.old.view.sectionAt(before + oldSize);
      if (oldSize === newSize && isInside) visitAlike(before + oldSize, after + newSize);
    }
  }

  /** The starts of the sections that hold an address which was compared, or end at one. */
  private usedSections(side: 'before' | 'after'): Map<string, Rva> {
    const { view } = this.counterparts[side].places;
    const starts = new Map<string, Rva>();
    for (const address of this.partners[side].keys()) {
      const section = view.sectionAt(address) ?? view.sectionAt(address - 1);
      if (section?.role === 'data')
        starts.set(section.name, Math.min(section.address, starts.get(section.name) ?? Infinity));
    }
    return starts;
  }

  private sizes(before: Rva, after: Rva): [number, number] {
    return [this.counterparts.before.spans.at(before).whole, this.counterparts.after.spans.at(after).whole];
  }

  /** Returns false if the pair is not to be compared, or not again. */
  private enter(before: Rva, after: Rva): boolean {
    const [forward, backward] = [this.partners.before.get(before) ?? [], this.partners.after.get(after) ?? []];
    if (forward.includes(after) || backward.includes(before)) return false;
    if (forward.length >= MAX_PARTNERS && backward.length >= MAX_PARTNERS) return false;
    if (forward.length < MAX_PARTNERS) this.partners.before.set(before, [...forward, after]);
    if (backward.length < MAX_PARTNERS) this.partners.after.set(after, [...backward, before]);
    return true;
  }

  /** Read-only strings and literals are reported with the function or the table that uses them. */
  private isNews(before: Rva, after: Rva, { within }: Difference): boolean {
    const isValue = (places: Places, address: Rva) =>
      places.holdsConstant(address) && ['string', 'literal'].includes(places.itemAt(address)!.kind);
    return within !== 'own' || !isValue(this.old, before) || !isValue(this.new, after);
  }
}

/** Jump tables are compared by their cases. */
function isData(places: Places, address: Rva): boolean {
  if (places.threadLocals.has(address)) return true;
  if (places.itemAt(address)?.kind === 'jump_table' || places.threadLocals.isBookkeeping(address)) return false;
  return places.view.sectionAt(address)?.role === 'data' || places.holdsConstant(address);
}

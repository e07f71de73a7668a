/** A binary heap that gives back the item of least rank, and of equal ones the latest. */
export class Frontier<Item> {
  private readonly entries: { item: Item; rank: number; serial: number }[] = [];
  private serial = 0;

  push(item: Item, rank: number): void {
    let at = this.entries.push({ item, rank, serial: this.serial++ }) - 1;
    while (at > 0 && this.raise(at, (at - 1) >> 1)) at = (at - 1) >> 1;
  }

  pop(): Item | undefined {
    const { entries } = this;
    const [first, last] = [entries[0], entries.pop()];
    if (first === last) return first?.item;
    entries[0] = last!;
    for (let at = 0, child = 1; child < entries.length; at = child, child = 2 * at + 1) {
      if (child + 1 < entries.length && this.precedes(child + 1, child)) child++;
      if (!this.raise(child, at)) break;
    }
    return first!.item;
  }

  private precedes(i: number, j: number): boolean {
    const [a, b] = [this.entries[i]!, this.entries[j]!];
    return a.rank === b.rank ? a.serial > b.serial : a.rank < b.rank;
  }

  private raise(child: number, parent: number): boolean {
    if (!this.precedes(child, parent)) return false;
    const { entries } = this;
    [entries[child], entries[parent]] = [entries[parent]!, entries[child]!];
    return true;
  }
}

import type { Rva } from '../../base/address.js';
import { Column } from '../../base/column.js';
import type { CodeMap } from '../code/code-map.js';
import { fillerAt } from '../code/filler.js';
import { type Blocks, type DataItem, type Extents, USAGES } from '../program.js';

type Usage = (typeof USAGES)[number];

/** Walks ranges that are sorted by start, and knows which of them hold the current address. */
class Cursor {
  active: number[] = [];
  private next = 0;
  private change = 0;

  constructor(
    private readonly starts: ArrayLike<number>,
    private readonly sizes: ArrayLike<number>,
  ) {}

  /** Moves to `address`, and returns where the set of ranges next changes. */
  moveTo(address: Rva): Rva {
    if (address < this.change) return this.change;
    const { starts, sizes, active } = this;
    while (this.next < starts.length && starts[this.next]! <= address) active.push(this.next++);
    let change = this.next < starts.length ? starts[this.next]! : Number.POSITIVE_INFINITY;
    let kept = 0;
    for (const index of active) {
      const end = starts[index]! + sizes[index]!;
      if (end <= address) continue;
      active[kept++] = index;
      change = Math.min(change, end);
    }
    while (active.length > kept) active.pop();
    this.change = change;
    return change;
  }
}

/** Cuts the mapped bytes wherever their users change. */
export function tileExtents(code: CodeMap, blocks: Blocks, data: readonly DataItem[]): Extents {
  const { sections, memory } = code.view.image;
  const over = (ranges: readonly { address: Rva; size: number }[]) =>
    new Cursor(
      new Float64Array(ranges.map(({ address }) => address)),
      new Float64Array(ranges.map(({ size }) => size)),
    );
  const [inBlocks, inData, inSections] = [new Cursor(blocks.address, blocks.size), over(data), over(sections)];
  // An item seldom makes more than its own extent and the gap after it.
  const column = (items: number) => new Column(2 * items);
  const itemCount = blocks.address.length + data.length;
  const [address, size, usage] = [column(itemCount), column(itemCount), column(itemCount)];
  const blockUses = { extent: column(blocks.address.length), block: column(blocks.address.length) };
  const dataUses = { extent: column(data.length), data: column(data.length) };
  let mode = 0;

  function unclaimed(start: Rva, end: Rva): [Usage, Rva] {
    const section = sections[inSections.active[0] ?? -1];
    if (section?.role === 'metadata' || section?.role === 'slots') return ['data', end];
    if (section?.role === 'code' || section?.role === 'stubs') {
      let at = start;
      for (let step = 1; step > 0 && at < end; at += step) step = fillerAt(code, at, mode);
      return at >= end ? ['padding', end] : at > start ? ['padding', at] : ['unused', end];
    }
    // Zeros that only bring the next item or section to its alignment.
    const fillsAlignment = !section || end - start < (end & -end & 0x7f);
    return [
      fillsAlignment && memory.bytesAt(start, end - start).every((byte) => byte === 0) ? 'padding' : 'unused',
      end,
    ];
  }

  for (const segment of memory.segments) {
    const segmentEnd = segment.address + segment.size;
    for (let at = segment.address; at < segmentEnd; ) {
      let end = Math.min(segmentEnd, inBlocks.moveTo(at), inData.moveTo(at), inSections.moveTo(at));
      let kind: Usage = inBlocks.active.length > 0 ? 'code' : 'data';
      if (kind === 'data' && inData.active.length === 0) [kind, end] = unclaimed(at, end);
      for (const block of inBlocks.active) {
        blockUses.extent.push(address.length);
        blockUses.block.push(block);
        mode = blocks.mode[block]!;
      }
      for (const item of inData.active) {
        dataUses.extent.push(address.length);
        dataUses.data.push(item);
      }
      address.push(at);
      size.push(end - at);
      usage.push(USAGES.indexOf(kind));
      at = end;
    }
  }
  return {
    address: address.finish(),
    size: size.finish(),
    usage: new Uint8Array(usage.finish()),
    blockUses: { extent: blockUses.extent.finish(), block: blockUses.block.finish() },
    dataUses: { extent: dataUses.extent.finish(), data: dataUses.data.finish() },
  };
}

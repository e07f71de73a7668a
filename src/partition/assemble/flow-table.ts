import { Column } from '../../base/column.js';
import type { FlowKind } from '../code/routine.js';
import { FLOW_KINDS, type Flows } from '../program.js';

const KIND_BITS = 3;
const KIND_MASK = (1 << KIND_BITS) - 1;
const CODES = new Map(FLOW_KINDS.map((kind, code) => [kind, code]));

/** A block's number and a kind of edge in one word, which sorts by the block first. */
export function packEdge(target: number, kind: FlowKind): number {
  return (target << KIND_BITS) | CODES.get(kind)!;
}

/** Gathers edges in any order, and gives each once, by source, target and kind. */
export class FlowTable {
  private readonly sources: Column;
  private readonly edges: Column;

  constructor(private readonly blockCount: number) {
    this.sources = new Column(2 * blockCount);
    this.edges = new Column(2 * blockCount);
  }

  add(source: number, target: number, kind: FlowKind): void {
    this.sources.push(source);
    this.edges.push(packEdge(target, kind));
  }

  finish(): Flows {
    const { edges, ends } = this.groupBySource();
    // No row is written before it has been read, so the columns can be used again.
    const [source, target, kind] = [this.sources.finish(), edges, new Uint8Array(edges.length)];
    let count = 0;
    for (let block = 0, start = 0; block < ends.length; start = ends[block++]!) {
      sortRange(edges, start, ends[block]!);
      for (let at = start, previous = -1; at < ends[block]!; at++) {
        const edge = edges[at]!;
        if (edge === previous) continue;
        previous = edge;
        source[count] = block;
        target[count] = edge >>> KIND_BITS;
        kind[count++] = edge & KIND_MASK;
      }
    }
    return { source: source.subarray(0, count), target: target.subarray(0, count), kind: kind.subarray(0, count) };
  }

  /** A counting sort. `ends` tells where each block's edges end. */
  private groupBySource(): { edges: Uint32Array; ends: Uint32Array } {
    const [sources, added] = [this.sources.finish(), this.edges.finish()];
    const next = new Uint32Array(this.blockCount + 1);
    for (let i = 0; i < sources.length; i++) next[sources[i]! + 1]!++;
    for (let block = 1; block < next.length; block++) next[block]! += next[block - 1]!;
    const edges = new Uint32Array(added.length);
    for (let i = 0; i < sources.length; i++) edges[next[sources[i]!]!++] = added[i]!;
    return { edges, ends: next.subarray(0, this.blockCount) };
  }
}

/** Nearly every block has at most two edges, for which the native sort costs far more to call than it saves. */
function sortRange(values: Uint32Array, start: number, end: number): void {
  if (end - start > 2) values.subarray(start, end).sort();
  else if (end - start === 2 && values[start]! > values[start + 1]!) {
    const larger = values[start]!;
    values[start] = values[start + 1]!;
    values[start + 1] = larger;
  }
}

import type { Block, Form } from '../../ir/form.js';
import type { Value } from '../../ir/value.js';
import type { FlowGraph } from '../graph.js';
import { blockDominates } from '../memory/values.js';
import type { Range } from '../paths/range.js';
import type { Steps } from '../paths/step.js';

/** An edge between a node and some memory as it is at a statement. */
export interface Touch {
  readonly statement: Value;
  readonly node: number;
  readonly steps: Steps;
}

/** What a function does to the memory of one root. A statement reads first, then erases, and then writes. */
export class History {
  readonly reads: Touch[] = [];
  readonly writes: Touch[] = [];
  erasures: ReadonlyMap<Value, readonly Range[]> = new Map();
}

/** Gives memory a node for each of its versions, as SSA form does for a variable. */
export class Versions {
  private readonly order: Int32Array;
  private readonly frontiers: Block[][];

  constructor(private readonly graph: FlowGraph) {
    const { form } = graph;
    this.order = new Int32Array(form.valueLimit);
    let next = 0;
    for (const { statements } of form.blocks) for (const { id } of statements) this.order[id] = next++;
    this.frontiers = frontiersOf(form);
  }

  dominates(a: Value, b: Value): boolean {
    return a.block === b.block ? this.order[a.id]! < this.order[b.id]! : blockDominates(this.graph.form, a, b);
  }

  mayPrecede(a: Value, b: Value): boolean {
    const { blocks } = this.graph.form;
    return this.order[a.id]! <= this.order[b.id]! || (blocks[a.block]!.loopDepth > 0 && blocks[b.block]!.loopDepth > 0);
  }

  /** `first` is the node of what the memory holds at entry. */
  connect({ reads, writes, erasures }: History, first: number): void {
    if (reads.length === 0) return;
    const { graph, order } = this;
    const { blocks } = graph.form;
    const changes = [...new Set([...writes.map(({ statement }) => statement), ...erasures.keys()])];
    changes.sort((a, b) => order[a.id]! - order[b.id]!);
    const after = new Map(changes.map((statement) => [statement, graph.node(statement.site)]));
    const last = new Map(changes.map((statement) => [statement.block, after.get(statement)!]));
    const merges = this.mergesFor(last.keys());
    const entries = new Map(merges);
    const atEntry = (block: Block): number => {
      const passed: Block[] = [];
      let found: number | undefined;
      for (let at = block; found === undefined; at = at.dominator!) {
        passed.push(at);
        found = entries.get(at) ?? (at.dominator ? last.get(at.dominator.index) : first);
      }
      for (const at of passed) entries.set(at, found);
      return found;
    };
    for (const [{ predecessors }, merge] of merges) {
      const sources = new Set(predecessors.map((block) => last.get(block.index) ?? atEntry(block)));
      for (const source of sources) if (source !== merge) graph.connect(source, merge);
    }
    const before = (statement: Value, earlier: Value | undefined) =>
      earlier?.block === statement.block ? after.get(earlier)! : atEntry(blocks[statement.block]!);
    for (const [index, statement] of changes.entries()) {
      const ranges = erasures.get(statement);
      graph.connect(
        before(statement, changes[index - 1]),
        after.get(statement)!,
        ranges && [{ kind: 'except', ranges }],
      );
    }
    for (const { statement, node, steps } of writes) graph.connect(node, after.get(statement)!, steps);
    let next = 0;
    for (const { statement, node, steps } of reads.toSorted(
      (a, b) => order[a.statement.id]! - order[b.statement.id]!,
    )) {
      while (next < changes.length && order[changes[next]!.id]! < order[statement.id]!) next++;
      graph.connect(before(statement, changes[next - 1]), node, steps);
    }
  }

  private mergesFor(changed: Iterable<number>): Map<Block, number> {
    const merges = new Map<Block, number>();
    const pending = new Set(changed);
    for (const index of pending) {
      for (const block of this.frontiers[index]!) {
        if (!merges.has(block)) merges.set(block, this.graph.node(block.address));
        pending.add(block.index);
      }
    }
    return merges;
  }
}

/** For each block, where its dominance ends. */
function frontiersOf({ blocks }: Form): Block[][] {
  const frontiers = blocks.map((): Block[] => []);
  for (const block of blocks) {
    for (const predecessor of block.predecessors) {
      for (let at = predecessor; at !== block.dominator && frontiers[at.index]!.at(-1) !== block; at = at.dominator!)
        frontiers[at.index]!.push(block);
    }
  }
  return frontiers;
}

import type { Rva } from '../../base/address.js';
import { reversePostorder } from '../../base/graph-order.js';
import { DISTANCE_SIZE } from '../../dataflow/relative-table.js';
import { FLOW_KINDS, type Program } from '../../partition/program.js';
import { textKey } from '../keys.js';
import { type Code, TARGET, targetRows } from './code.js';
import type { Places } from './places.js';
import { TRAIT, trait } from './trait-kinds.js';
import { type Term, TraitMachine } from './trait-machine.js';

const SWITCH = FLOW_KINDS.indexOf('switch');
const OUTLINE = { calls: 0, branches: 1, loops: 2, cases: 3, instructions: 4 };
/** A count falls into one step of each scale, so near counts share more steps than far ones. */
const STEPS_PER_DOUBLING = [0.7, 1.1, 1.9, 3.1];
const REPEATS = [2, 4, 8];
const MAX_TABLE_BYTES = 256;
const LITERAL_BYTES = 4;

/** Finds the traits of a function when asked: between like builds, few functions need them. */
export class Traits {
  private firstFlow: Uint32Array | undefined;

  constructor(
    private readonly program: Program,
    private readonly code: Code,
    private readonly anchors: Float64Array,
    private readonly places: Places,
  ) {}

  /** Each trait once. */
  of(index: number): number[] {
    if (this.program.functions[index]!.kind === 'import') return [];
    const counts = new Map<number, number>();
    const report = (key: number) => void counts.set(key, (counts.get(key) ?? 0) + 1);
    this.readOperations(index, report);
    this.readTargets(index, report);
    return [...counts].flatMap(([key, count]) => [
      key,
      ...REPEATS.filter((least) => count >= least).map((least) => trait(TRAIT.repeat, key, least)),
    ]);
  }

  /** The addresses of the data that a function uses, other than strings and literals. */
  globalsOf(index: number): Rva[] {
    const { kind, value } = this.code.targets;
    const found = new Set<Rva>();
    for (let [row, end] = targetRows(this.code, index); row < end; row++) {
      if (kind[row] !== TARGET.data) continue;
      if ((this.places.itemAt(value[row]!)?.kind ?? 'variable') === 'variable') found.add(value[row]!);
    }
    return [...found];
  }

  private readTargets(index: number, report: (key: number) => void): void {
    const { kind, value, size } = this.code.targets;
    let calls = 0;
    for (let [row, end] = targetRows(this.code, index); row < end; row++) {
      if (kind[row] === TARGET.function) calls++;
      if (kind[row] === TARGET.data && this.literalAt(row) !== undefined) continue;
      if (this.anchors[row] !== 0) report(trait(TRAIT.anchor, this.anchors[row]!));
      if (kind[row] !== TARGET.data || size[row] !== 0) continue;
      for (const text of this.textsIn(value[row]!)) report(trait(TRAIT.tableText, textKey(text)));
    }
    reportCount(OUTLINE.calls, calls, report);
    reportCount(OUTLINE.instructions, this.code.start[index + 1]! - this.code.start[index]!, report);
  }

  private textsIn(table: Rva): string[] {
    const { places } = this;
    const end = table + Math.min(places.bytesLeft(table), MAX_TABLE_BYTES);
    const texts: string[] = [];
    for (let site = table; site < end; site += DISTANCE_SIZE) {
      const target = places.linkAt(site)?.target;
      const text = target === undefined ? undefined : places.textAt(target);
      if (text) texts.push(text);
    }
    return texts;
  }

  private literalAt(row: number): number | undefined {
    const { kind, value, size } = this.code.targets;
    const { view } = this.places;
    const isWord = kind[row] === TARGET.data && size[row] === LITERAL_BYTES;
    if (!isWord || view.sectionAt(value[row]!)?.role !== 'code') return undefined;
    return (view.image.memory.read(value[row]!, LITERAL_BYTES) ?? 0) | 0;
  }

  private readOperations(index: number, report: (key: number) => void): void {
    const { blocks, address } = this.program.functions[index]!;
    const successors = this.successors(blocks, report);
    const entry = blocks.findIndex((block) => this.program.blocks.address[block] === address);
    if (entry < 0) return;
    const rank = new Int32Array(blocks.length).fill(-1);
    const machine = new TraitMachine(this.places.view, report);
    const incoming = successors.map((): Term[][] => []);
    const instructions = new Map<Rva, number>();
    for (let at = this.code.start[index]!; at < this.code.start[index + 1]!; at++) {
      instructions.set(this.code.address[at]!, at);
    }
    const loops = new Set<number>();
    for (const node of reversePostorder(successors, entry, rank)) {
      machine.enter(incoming[node]!);
      this.runBlock(blocks[node]!, machine, instructions);
      const state = machine.leave();
      for (const next of successors[node]!) {
        if (rank[next]! > rank[node]!) incoming[next]!.push(state);
        else loops.add(next);
      }
    }
    reportCount(OUTLINE.loops, loops.size, report);
    reportCount(OUTLINE.branches, successors.filter(({ length }) => length > 1).length, report);
  }

  private runBlock(block: number, machine: TraitMachine, instructions: ReadonlyMap<Rva, number>): void {
    const { firstTarget, addressWords, targets } = this.code;
    this.places.view.forEachInBlock(this.program.blocks, block, (shape, site) => {
      const at = instructions.get(site);
      if (at === undefined) return;
      const row = firstTarget[at]!;
      const hasTarget = row < firstTarget[at + 1]!;
      const isCall = hasTarget && shape.flow === 'jump' && targets.kind[row] === TARGET.function;
      machine.step(shape, addressWords[at] !== 0, isCall, hasTarget ? this.literalAt(row) : undefined);
    });
  }

  /** The flow graph, between positions in `blocks`. */
  private successors(blocks: Uint32Array, report: (key: number) => void): number[][] {
    const { flows } = this.program;
    this.firstFlow ??= firstFlows(this.program);
    const { firstFlow } = this;
    const positions = new Map(Array.from(blocks, (block, position) => [block, position]));
    return Array.from(blocks, (block) => {
      const found: number[] = [];
      for (let row = firstFlow[block]!; row < firstFlow[block + 1]!; row++) {
        const position = positions.get(flows.target[row]!);
        if (position !== undefined) found.push(position);
      }
      if (found.length > 0 && flows.kind[firstFlow[block]!] === SWITCH)
        reportCount(OUTLINE.cases, found.length, report);
      return found;
    });
  }
}

function firstFlows({ flows, blocks }: Program): Uint32Array {
  const first = new Uint32Array(blocks.address.length + 1);
  for (const source of flows.source) first[source + 1]!++;
  for (let block = 1; block < first.length; block++) first[block]! += first[block - 1]!;
  return first;
}

function reportCount(subject: number, count: number, report: (key: number) => void): void {
  STEPS_PER_DOUBLING.forEach((steps, scale) => {
    report(trait(TRAIT.outline, subject, scale, Math.floor(Math.log2(count + 1) * steps)));
  });
}

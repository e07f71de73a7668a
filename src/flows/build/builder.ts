import type { Value } from '../../ir/value.js';
import type { FlowGraph } from '../graph.js';
import type { Globals } from '../memory/globals.js';
import type { Pointers } from '../memory/pointers.js';
import { bytesIn } from '../memory/values.js';
import { bytesAt } from '../paths/range.js';
import { pop, push, type Steps } from '../paths/step.js';
import { CONSTANT, Memory } from './memory.js';

const DATA_FREE = new Set(['constant', 'stack', 'undefined', 'incoming']);

/** What the parts that make a function's edges share. */
export class Builder {
  readonly memory: Memory;
  readonly pointerBits: number;
  private readonly inner = new Map<Value, number>();

  constructor(
    readonly graph: FlowGraph,
    readonly pointers: Pointers,
    readonly globals: Globals,
  ) {
    this.pointerBits = 8 * globals.pointerSize;
    this.memory = new Memory(graph, pointers, globals, (value) => this.nodeOf(value));
  }

  /** The node that the users of a value take it from. */
  nodeOf(value: Value): number {
    if (value.op === 'address') {
      const code = this.globals.functionAt(value.number);
      if (code === undefined) return CONSTANT;
      this.graph.functions.set(value.id, code);
    }
    return DATA_FREE.has(value.op) ? CONSTANT : (this.inner.get(value) ?? value.id);
  }

  /** Puts steps between a parameter or a result and its users. It must come before they ask for its node. */
  arrive(value: Value, steps: Steps): void {
    const all = this.isWide(value) ? [...steps, push(this.allOf(value))] : steps;
    if (all.length === 0) return;
    this.inner.set(value, this.graph.node(value.site));
    this.graph.connect(value.id, this.inner.get(value)!, all);
  }

  /** Takes a value to an argument or a return. */
  depart(value: Value, statement: Value, node: number, steps: Steps = []): void {
    this.memory.pass(value, statement, node, this.isWide(value) ? [pop(this.allOf(value)), ...steps] : steps);
  }

  link(value: Value, to: number, steps: Steps = []): void {
    const from = this.nodeOf(value);
    if (from !== CONSTANT) this.graph.connect(from, to, steps);
  }

  /** A value that is wider than a pointer may hold several, so its paths start with a range of its own bytes. */
  isWide({ bits }: Value): boolean {
    return bits > this.pointerBits;
  }

  allOf(value: Value) {
    return bytesAt(0, bytesIn(value));
  }
}

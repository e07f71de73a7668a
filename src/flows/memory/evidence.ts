import type { Value } from '../../ir/value.js';
import { MAY_POINT, NO_POINTER, USED_AS_POINTER } from './arithmetic.js';
import type { LibraryCall } from './library-call.js';

const TAKES_NUMBERS = new Set(['mul', 'shl', 'udiv', 'sdiv', 'slt']);

/** What the uses of values say about which are pointers, so that `a + b` is not taken to point behind both. */
export class Evidence {
  /** A forest: values that are merged, differ by a constant, or are loaded from one address are of one kind. */
  private readonly parents: Int32Array;
  private readonly kinds = new Map<number, number>();

  constructor(values: readonly Value[], limit: number, calls: ReadonlyMap<Value, LibraryCall>) {
    this.parents = new Int32Array(limit).fill(-1);
    const held = new Map<Value, Value>();
    for (const value of values) {
      const { op, a, b, operands } = value;
      if (op === 'phi' || op === 'select') for (const operand of operands) this.unite(value, operand);
      else if (op === 'add' && b.op === 'constant') this.unite(value, a);
      else if (op === 'load' || op === 'store') {
        const content = op === 'load' ? value : b;
        // A slot in the frame is used for one thing after another.
        if (held.has(a) && a.op !== 'stack') this.unite(held.get(a)!, content);
        else if (content.op !== 'constant') held.set(a, content);
      }
    }
    for (const value of values) {
      const { op, a, operands } = value;
      const result = op === 'result' ? calls.get(a)?.effect.prototype?.result : undefined;
      if (op === 'load' || op === 'store') this.note(a, USED_AS_POINTER);
      else if (TAKES_NUMBERS.has(op)) for (const operand of operands) this.note(operand, NO_POINTER);
      else if (op === 'signExtend' || op === 'zeroExtend') this.note(value, NO_POINTER);
      else if (result) this.note(value, result.kind === 'pointer' ? USED_AS_POINTER : NO_POINTER);
    }
    for (const call of calls.values()) {
      for (const [position, value] of call.arguments.entries()) {
        if (call.isPointer(position)) this.note(value, USED_AS_POINTER);
        else if (call.types[position]) this.note(value, NO_POINTER);
      }
    }
  }

  certaintyOf(value: Value): number {
    return this.kinds.get(this.find(value)) ?? MAY_POINT;
  }

  private note(value: Value, kind: number): void {
    const root = this.find(value);
    this.kinds.set(root, Math.max(kind, this.kinds.get(root) ?? NO_POINTER));
  }

  private unite(a: Value, b: Value): void {
    const [first, second] = [this.find(a), this.find(b)];
    if (first !== second && a.bits === b.bits && b.op !== 'constant' && b.op !== 'undefined')
      this.parents[first] = second;
  }

  private find({ id }: Value): number {
    const { parents } = this;
    let root = id;
    while (parents[root]! >= 0) root = parents[root]!;
    if (root !== id) parents[id] = root;
    return root;
  }
}

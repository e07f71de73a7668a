import { byPosition, type Call, type Form } from '../ir/form.js';
import type { Value } from '../ir/value.js';
import { valuesOf } from './memory/values.js';
import { type FlowNode, NODE_LIMIT, type Role, type Unit } from './model.js';

/**
 * The visible nodes of a function. A value keeps its id. After the values come an argument and a written node for each
 * argument of each call, and then the operands of each return.
 */
export class Numbering {
  readonly limit: number;
  readonly values: readonly Value[];
  private readonly firsts = new Map<number, number>();
  private readonly nodes = new Map<number, FlowNode>();

  constructor(
    readonly unit: Unit,
    readonly form: Form,
  ) {
    this.values = valuesOf(form);
    const add = (id: number, role: Role, value: Value, site = value.site, call?: Call, position = -1) => {
      if (id < NODE_LIMIT) this.nodes.set(id, { unit, function: form.address, id, role, value, call, position, site });
    };
    for (const value of this.values)
      if (value.bits > 0 && value.operands.length > 0 && value.op !== 'call' && value.op !== 'intrinsic')
        add(value.id, 'inner', value);
    for (const [position, index] of byPosition(form.parameters.map(({ location }) => location)).entries()) {
      const { value } = form.parameters[index]!;
      add(value.id, 'parameter', value, form.address, undefined, position);
    }
    let next = form.valueLimit;
    for (const call of form.calls) {
      this.firsts.set(call.statement.id, next);
      for (const result of call.results) add(result.id, 'result', result, call.site, call);
      for (const [position, index] of byPosition(call.locations).entries())
        for (const role of ['argument', 'written'] as const)
          add(next++, role, call.statement.operands[index + 1]!, call.site, call, position);
    }
    for (const exit of this.values.filter(({ op }) => op === 'return')) {
      this.firsts.set(exit.id, next);
      for (const operand of exit.operands) add(next++, 'returned', operand, exit.site);
    }
    this.limit = next;
  }

  argument({ statement }: Call, position: number): number {
    return this.firsts.get(statement.id)! + 2 * position;
  }

  written(call: Call, position: number): number {
    return this.argument(call, position) + 1;
  }

  returned(exit: Value, index: number): number {
    return this.firsts.get(exit.id)! + index;
  }

  /** Not every `written` node is one that its call writes. */
  nodeAt(id: number): FlowNode | undefined {
    return this.nodes.get(id);
  }

  all(): FlowNode[] {
    return [...this.nodes.values()].sort((a, b) => a.id - b.id);
  }
}

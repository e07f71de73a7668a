import type { FlowNode } from '../../../flows/model.js';
import { alternativesOf } from '../../../ir/alternatives.js';
import { parameterIndex } from '../../../ir/describe.js';
import type { Key, RunProviders } from '../../../query/computed/provider.js';
import type { Process } from './process.js';

/** `PASSED_AS`: from an argument to each argument that its callee hands it on as, unchanged. */
export function passingProviders(run: number, process: Process): RunProviders {
  const key = (outer: FlowNode, inner: FlowNode): Key => [run, process.idOf(outer), process.idOf(inner)];
  const parametersIn = ({ role, value, function: owner }: FlowNode) => {
    const { form } = process.nodesOf(run, owner)!;
    return role === 'argument' ? alternativesOf(value, form).flatMap((each) => parameterIndex(each, form) ?? []) : [];
  };
  return {
    'Value-PASSED_AS-Value': {
      from(id) {
        const outer = process.node(run, id);
        if (outer.role !== 'argument' || process.isThunk(run, outer.function)) return [];
        return outer.call!.callees.flatMap((callee) => {
          const nodes = process.nodesOf(run, callee);
          const given = nodes?.form.calls.flatMap((call) => nodes.argumentsOf(call)) ?? [];
          return given
            .filter((inner) => parametersIn(inner).includes(outer.position))
            .map((inner) => key(outer, inner));
        });
      },
      to(id) {
        const inner = process.node(run, id);
        const positions = parametersIn(inner);
        if (positions.length === 0) return [];
        return process
          .callsOf(run, inner.function)
          .flatMap(({ nodes, call }) => nodes.argumentsOf(call))
          .filter(({ position }) => positions.includes(position))
          .map((outer) => key(outer, inner));
      },
    },
  };
}

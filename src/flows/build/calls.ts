import { byPosition, type Call } from '../../ir/form.js';
import type { Site } from '../graph.js';
import type { LibraryCall } from '../memory/library-call.js';
import { argumentsOf } from '../memory/values.js';
import { stepsOf } from '../paths/offsets.js';
import { fromBase, type Steps } from '../paths/step.js';
import type { Builder } from './builder.js';

/** A call whose callee the search looks into, or reports. */
export function connectCall(builder: Builder, call: Call): void {
  const { graph, memory } = builder;
  const { statement, locations, results } = call;
  const indexes = byPosition(locations);
  const ports = argumentsOf(call).map((value, position) => {
    const [inward, written] = [graph.numbering.argument(call, position), graph.numbering.written(call, position)];
    builder.depart(value, statement, inward);
    const isWritable = memory.writeBack(value, statement, written);

    return { inward, outward: isWritable ? written : undefined, to: locations[indexes[position]!]! };
  });
  const target = graph.node(call.site);
  if (call.callees.length === 0) builder.link(statement.a, target);
  graph.addSite({
    call,
    target,
    isCallback: false,
    arguments: ports,
    results: results.map(({ id, number }) => ({ node: id, register: number })),
  });
}

/** The library calls a function that it was given, with some of the other arguments. */
export function connectCallback(builder: Builder, { call, effect: { action }, arguments: given }: LibraryCall): void {
  const { graph } = builder;
  const port = (from: number | undefined, to: number, steps?: Steps): Site['arguments'] => {
    if (from === undefined || !given[from]) return [];
    const inward = graph.node(call.site);
    graph.connect(graph.numbering.argument(call, from), inward, steps);
    return [{ inward, outward: undefined, to }];
  };
  const add = (position: number, ports: Site['arguments']) => {
    const target = graph.node(call.site);
    if (given[position]) builder.link(given[position], target);
    graph.addSite({ call, target, isCallback: true, arguments: ports, results: [] });
  };
  if (action?.kind === 'create') add(action.entry, port(action.argument, 0));
  else if (action?.kind === 'register') add(action.function, port(action.argument, action.as));
  else if (action?.kind === 'call') {
    const size = given[action.function - 1];
    const element = fromBase(stepsOf(size?.op === 'constant' && size.number > 0 ? size.number : 1));
    add(action.function, [...port(action.within, 0, element), ...port(action.within, 1, element)]);
  }
}

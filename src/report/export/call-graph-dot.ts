import type { CallGraph } from '../../api/export/call-graph.js';
import { formatAddress } from '../../base/address.js';
import { type DotStatement, dotLines } from '../formats/dot.js';

/** A demangled C++ name can be wider than any page. The tooltip has all of it. */
const LONGEST_LABEL = 60;

const FUNCTION_STYLES: Readonly<Record<string, string>> = { import: 'rounded', thunk: 'dotted' };
const CALL_STYLES: Readonly<Record<string, string>> = { tail: 'dashed', indirect: 'dotted' };

/** As DOT, in lines. */
export function formatCallGraph(graph: CallGraph): Iterable<string> {
  return dotLines(graph.run, statements(graph), { rankdir: 'LR' });
}

function* statements({ root, functions, calls }: CallGraph): Generator<DotStatement> {
  for (const { address, name, kind, complete } of functions) {
    const node = formatAddress(address);
    const attributes = {
      label: shortened(name),
      tooltip: `${name} at ${node}`,
      style: FUNCTION_STYLES[kind],
      penwidth: address === root ? 2 : undefined,
      peripheries: complete ? undefined : 2,
    };
    yield { node, attributes };
  }
  for (const { caller, callee, kind, count } of calls) {
    const attributes = { style: CALL_STYLES[kind], label: count > 1 ? `×${count}` : undefined };
    yield { from: formatAddress(caller), to: formatAddress(callee), attributes };
  }
}

function shortened(name: string): string {
  const characters = [...name];
  return characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join('')}…` : name;
}

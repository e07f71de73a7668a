import type { FlowGraph } from '../graph.js';
import type { Root } from '../memory/place.js';
import { bytesAt } from '../paths/range.js';
import { push } from '../paths/step.js';
import type { History } from './versions.js';

const BY_VALUE = 'A structure that is passed on the stack is not followed.';
const FOREIGN = 'Variables of a thread or of another binary are not followed between functions.';

/** Notes the losses in memory that a function shares with others by ways that no edge stands for. */
export function noteOutside(
  graph: FlowGraph,
  root: Root,
  history: History,
  frameAtEntry: number,
  pointerSize: number,
): void {
  const loss = (isForward: boolean, message: string, site = graph.form.address) => {
    const node = graph.node(site);
    graph.losses.set(node, { kind: 'form', message, isForward });
    return node;
  };
  if (root === 'frame' && !graph.form.variadic) {
    graph.connect(loss(false, BY_VALUE), frameAtEntry, [push(bytesAt(pointerSize, Infinity))]);
  } else if (typeof root !== 'string' && (root.op === 'entry' || root.op === 'import')) {
    graph.connect(loss(false, FOREIGN), root.id, [push(bytesAt(-Infinity, Infinity))]);
    for (const { statement, node } of history.writes) graph.connect(node, loss(true, FOREIGN, statement.site));
  }
}

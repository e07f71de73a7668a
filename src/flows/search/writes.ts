import type { FlowGraph } from '../graph.js';
import { LibraryCall } from '../memory/library-call.js';
import type { FlowNode } from '../model.js';
import { crossingsOf } from './crossings.js';
import { STORED_LINKS } from './links.js';
import type { Process } from './process.js';

/** Beyond so many calls that pass a pointer on, it is taken to be written through. */
const MOST_CALLS = 24;

/** Whether the call of a `written` node may write through that argument. */
export function isWritten(process: Process, argument: FlowNode): boolean {
  const { id: written, call, position, value } = argument;
  if (value.op === 'constant') return false;
  if (call!.effect) return new LibraryCall(call!, call!.effect).writesThrough(position);
  const first = process.graphOf(argument)!;
  if (!first.sitesByNode.has(written)) return false;
  const pending: [FlowGraph, number][] = [[first, written]];
  for (const [graph, node] of pending) {
    const site = graph.sitesByNode.get(node);
    if (!site?.arguments.some(({ outward }) => outward === node) || pending.length > MOST_CALLS) return true;
    const { found, missing } = STORED_LINKS.calleesOf(graph, site);
    if (missing) return true;
    for (const callee of found.flatMap((place) => process.graphOf(place) ?? [])) {
      const isNew = (writer: number) =>
        !pending.some(
          ([{ unit, form }, id]) => unit === callee.unit && form.address === callee.form.address && id === writer,
        );
      for (const { outer, inner } of crossingsOf(site, callee))
        for (const writer of (outer === node && callee.writers.get(inner)) || [])
          if (isNew(writer)) pending.push([callee, writer]);
    }
  }
  return false;
}

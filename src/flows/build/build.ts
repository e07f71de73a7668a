import type { Value } from '../../ir/value.js';
import { FlowGraph } from '../graph.js';
import type { Globals } from '../memory/globals.js';
import type { Root } from '../memory/place.js';
import { piecesOf } from '../memory/values.js';
import type { Numbering } from '../numbering.js';
import { bytesAt } from '../paths/range.js';
import { push } from '../paths/step.js';
import { Builder } from './builder.js';
import { connectCall, connectCallback } from './calls.js';
import { LibraryEdges, resultSteps } from './library.js';
import { connectOperator } from './operators.js';
import { connectCopy, connectFill, connectIntrinsic, connectLoad, connectOutput, connectStore } from './statements.js';

/** The bytes that the unnamed arguments on the stack are taken to have. */
const UNNAMED_SIZE = 256;

export function buildGraph(numbering: Numbering, globals: Globals): FlowGraph {
  const { form } = numbering;
  const graph = new FlowGraph(numbering);
  const builder = new Builder(graph, globals.analysis.pointersOf(form), globals);
  const outward = connectEntry(builder);
  const { libraryCalls } = builder.pointers;
  for (const { statement, results } of form.calls) {
    const known = libraryCalls.get(statement);
    for (const result of results) builder.arrive(result, known ? resultSteps(known) : []);
  }
  connectValues(builder);
  for (const call of form.calls) {
    const known = libraryCalls.get(call.statement);
    if (known) {
      new LibraryEdges(builder, known).connect();
      connectCallback(builder, known);
    } else connectCall(builder, call);
  }
  builder.memory.finish(outward);
  return graph;
}

function connectEntry(builder: Builder): Map<Root, number> {
  const { graph } = builder;
  const { parameters, results, variadic, address } = graph.form;
  const outward = new Map<Root, number>();
  const port = (root: Root, inward: number) => {
    const node = graph.node(address);
    outward.set(root, node);
    graph.boundary.add(inward).add(node);
    return { inward, outward: node };
  };
  for (const { value } of parameters) {
    builder.arrive(value, []);
    graph.parameters.push(port(value, value.id));
  }
  graph.exits.push(...results.map(() => graph.node(address)));
  for (const exit of graph.exits) graph.boundary.add(exit);
  if (!variadic) return outward;
  // Every `va_list` leads to the arguments on the stack, so all of them are put there too.
  const rest = port('rest', graph.node(address));
  const slots = bytesAt(variadic.offset, variadic.offset + UNNAMED_SIZE);
  graph.rest = rest;
  builder.memory.holdInFrame(rest, slots);
  for (const value of variadic.registers)
    graph.connect(rest.inward, value.id, builder.isWide(value) ? [push(builder.allOf(value))] : []);
  return outward;
}

function connectValues(builder: Builder): void {
  const { graph, pointers, pointerBits } = builder;
  const stored = pointers.values.flatMap(({ op, b }) => (op === 'store' ? piecesOf(b, pointerBits) : []));
  const copied = new Set<Value>(stored.map(({ value }) => value));
  for (const value of pointers.values) {
    const { op, operands } = value;
    if (op === 'load') connectLoad(builder, value, copied);
    else if (op === 'store') connectStore(builder, value);
    else if (op === 'copy') connectCopy(builder, value);
    else if (op === 'fill') connectFill(builder, value);
    else if (op === 'intrinsic') connectIntrinsic(builder, value);
    else if (op === 'result') {
      if (value.a.op === 'intrinsic') connectOutput(builder, value);
    } else if (op === 'return') {
      for (const [index, operand] of operands.entries()) {
        const node = graph.numbering.returned(value, index);
        builder.depart(operand, value, node);
        graph.connect(node, graph.exits[index]!);
      }
    } else if (value.bits > 0 && op !== 'call' && op !== 'allocate') connectOperator(builder, value);
  }
}

import type { DisassembledBlock, Disassembly } from '../../api/inspect/disassembly.js';
import { formatAddress } from '../../base/address.js';
import { type DotAttributes, type DotStatement, dotLines } from '../formats/dot.js';
import { plainInstructionLine } from '../inspect/listing.js';

/** Graphviz keeps the heavier edges straighter, so code that runs on stays in one column. */
const FLOW_STYLES: Readonly<Record<string, DotAttributes>> = {
  fallthrough: { weight: 4 },
  call_return: { weight: 4, color: 'gray50' },
  jump: { color: 'blue' },
  branch: { color: 'darkgreen' },
  switch: { color: 'purple' },
  exception: { color: 'red', style: 'dashed' },
};

/** A function's blocks and the flow between them as DOT, in lines. */
export function formatFlowGraph(disassembly: Disassembly): Iterable<string> {
  return dotLines(disassembly.name, statements(disassembly));
}

function* statements({ address: entry, name, blocks }: Disassembly): Generator<DotStatement> {
  if (blocks.length === 0) yield { node: formatAddress(entry), attributes: { label: [`${name}:`, '  ; has no code'] } };
  // Graphviz breaks loops by a search from the first node, so the entry must lead to end up on top.
  const ordered = [...blocks].sort((a, b) => Number(b.address === entry) - Number(a.address === entry));
  for (const block of ordered) {
    const attributes = { label: blockLines(block), penwidth: block.address === entry ? 2 : undefined };
    yield { node: formatAddress(block.address), attributes };
  }
  for (const block of ordered) {
    for (const { address, kind } of block.successors) {
      const attributes = { label: kind, fontsize: 10, ...FLOW_STYLES[kind] };
      yield { from: formatAddress(block.address), to: formatAddress(address), attributes };
    }
  }
}

function blockLines({ label, instructions, complete }: DisassembledBlock): string[] {
  return [
    `${label}:`,
    ...instructions.map(plainInstructionLine),
    ...(complete ? [] : ['  ; some successors are unknown']),
  ];
}

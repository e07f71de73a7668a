import type { DiffListing, DiffRow, ListedFunction } from '../../diff/listing/result.js';
import { labelText, listingTitle, sideTitle } from '../diff/hunks.js';
import { type DotStatement, dotLines } from '../formats/dot.js';

type Side = 'old' | 'new';

const MARKS = { equal: ' ', changed: '!', added: '+', removed: '-' } as const;
const FILLS = { equal: 'white', changed: '#fff3bf', added: '#d3f9d8', removed: '#ffe0e0', moved: '#dbeafe' } as const;
const OWN_FLOW_COLORS = { old: '#c92a2a', new: '#2b8a3e' } as const;

/** Graphviz keeps the heavier edges straighter, so code that runs on stays in one column. */
const RUNS_ON = new Set(['fallthrough', 'call_return']);

const LEGEND = '! changed (yellow), - removed (red), + added (green), moved (blue); a bold edge is on one side only';

/** The two flow graphs beside each other, as DOT. */
export function diffGraphLines(listing: DiffListing): Iterable<string> {
  const clusters = (['old', 'new'] as const)
    .filter((side) => listing[side])
    .map((side) => ({
      cluster: side,
      attributes: { label: sideTitle(listing, side), color: 'gray60' },
      statements: statements(listing, side),
    }));
  const graph = { label: [listingTitle(listing), LEGEND], labelloc: 't', fontname: 'monospace', ranksep: 0.3 };
  return dotLines((listing.new ?? listing.old)!.name, clusters, graph);
}

function* statements(listing: DiffListing, side: Side): Generator<DotStatement> {
  const blocks = new Map<string, DiffRow[]>();
  for (const row of listing.rows) {
    const block = row[side]?.block;
    if (block !== undefined) (blocks.get(block) ?? blocks.set(block, []).get(block)!).push(row);
  }
  if (blocks.size === 0) yield { node: side, attributes: { label: ['no code in this file'] } };
  const otherSide = side === 'old' ? 'new' : 'old';
  // A block that only lost lines, or only gained them, shows that on both sides.
  const altered = new Set(listing.rows.filter((row) => row.status !== 'equal').map((row) => row[otherSide]?.block));
  for (const [block, rows] of blocks) {
    const lines = rows.map((row) => `${MARKS[row.status]} ${row[side]!.mnemonic} ${row[side]!.operands}`);
    const label = [labelText({ ...rows[0]![side]!, startsBlock: true }), ...lines];
    yield {
      node: `${side} ${block}`,
      attributes: { label, style: 'filled', fillcolor: fill(rows, altered.has(block)) },
    };
  }
  const shared = new Set(listing[otherSide]?.flows.map(flowKey));
  for (const flow of listing[side]!.flows) {
    const marked = shared.has(flowKey(flow)) ? { color: 'gray40' } : { color: OWN_FLOW_COLORS[side], penwidth: 2.5 };
    const kind = RUNS_ON.has(flow.kind) ? { weight: 4 } : { label: flow.kind, fontsize: 10, fontname: 'monospace' };
    yield { from: `${side} ${flow.from}`, to: `${side} ${flow.to}`, attributes: { ...marked, ...kind } };
  }
}

function flowKey({ from, to, kind }: ListedFunction['flows'][number]): string {
  return `${from} ${to} ${kind}`;
}

function fill(rows: readonly DiffRow[], alteredOpposite: boolean): string {
  const { status } = rows[0]!;
  if (rows.some((row) => row.status !== status) || (status === 'equal' && alteredOpposite)) return FILLS.changed;
  return FILLS[status === 'equal' && rows[0]!.moved ? 'moved' : status];
}

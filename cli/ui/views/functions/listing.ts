import type { DisassembledBlock, DisassembledInstruction, Disassembly } from '../../../../src/index.js';
import { Canvas } from '../../draw/canvas.js';
import { instructionLine } from '../../draw/instruction.js';
import { blank, type Line, span } from '../../draw/line.js';

const MOST_ARROW_COLUMNS = 6;
const IMPLICIT_FLOWS = new Set(['fallthrough', 'call_return']);
const JUMPS = new Set(['jump', 'branch']);
const NOTED_FLOWS = { switch: 'cases', exception: 'on exception' };

export interface Target {
  readonly address: bigint;
  readonly name: string;
  /** It is a block of the same function. */
  readonly local: boolean;
}

export interface ListingRow {
  /** Of the instruction that it shows, or stands above. */
  readonly address: bigint;
  readonly isInstruction: boolean;
  readonly line: Line;
  readonly targets: readonly Target[];
}

/** From one row to another. Column 0 is nearest to the code; null if there was no room. */
interface Arrow {
  readonly from: number;
  readonly to: number;
  column: number | null;
}

export interface Listing {
  readonly name: string;
  readonly address: bigint;
  readonly comment: string | null;
  readonly rows: readonly ListingRow[];
  readonly arrows: readonly Arrow[];
  readonly arrowColumns: number;
}

/** From the entry on, and then any cold part that the linker put before it. */
export function blocksInOrder({ blocks, address }: Disassembly): DisassembledBlock[] {
  return [...blocks.filter((block) => block.address >= address), ...blocks.filter((block) => block.address < address)];
}

export function listingOf(disassembly: Disassembly): Listing {
  const { name, address, comment } = disassembly;
  const labels = new Map(disassembly.blocks.map((block) => [block.address, block.label]));
  const flows = disassembly.blocks.flatMap((block) => block.successors);
  const labelled = new Set(flows.filter(({ kind }) => !IMPLICIT_FLOWS.has(kind)).map((flow) => flow.address));
  const rows = heading(disassembly).map((line) => remark(address, line));
  const starts = new Map<bigint, number>();
  const jumps: [row: number, target: bigint][] = [];
  let end = address;
  let source: string | undefined;
  for (const block of blocksInOrder(disassembly)) {
    if (block.address !== end || labelled.has(block.address)) {
      rows.push(remark(block.address, [span(`${block.label}:`, 'title')]));
    }
    starts.set(block.address, rows.length);
    const exits = block.successors.filter(({ kind }) => !IMPLICIT_FLOWS.has(kind));
    const local = exits.map((exit) => ({ address: exit.address, name: labels.get(exit.address) ?? '', local: true }));
    for (const instruction of block.instructions) {
      const isLast = instruction === block.instructions.at(-1);
      const place =
        instruction.source && `${instruction.source.file.replace(/.*[/\\]/, '')}:${instruction.source.line}`;
      const notes = [...(isLast ? exitNotes(block) : []), ...(place && place !== source ? [place] : [])];
      source = place ?? source;
      rows.push(instructionRow(instruction, notes, isLast ? local : []));
    }
    for (const exit of exits) if (JUMPS.has(exit.kind)) jumps.push([rows.length - 1, exit.address]);
    end = block.address + BigInt(block.size);
  }
  const arrows = jumps.flatMap(([from, target]) =>
    starts.has(target) ? { from, to: starts.get(target)!, column: null } : [],
  );
  return { name, address, comment, rows, arrows, arrowColumns: assignColumns(arrows, rows.length) };
}

function remark(address: bigint, line: Line): ListingRow {
  return { address, isInstruction: false, line, targets: [] };
}

function heading({ size, kind, mayReturn, blocks, comment, limits = [] }: Disassembly): Line[] {
  const facts = [
    `${size} bytes in ${blocks.length} ${blocks.length === 1 ? 'block' : 'blocks'}`,
    ...(kind === 'code' ? [] : [kind]),
    ...(mayReturn ? [] : ['never returns']),
  ];
  const comments = comment?.split('\n').map((text) => [span(`; ${text}`, 'string')]) ?? [];
  // In the first row, since a cursor must keep its place when they arrive.
  const notes = limits.map((limit) => span(`; note: ${limit}`, 'faint'));
  return [[span(`; ${facts.join(', ')}`, 'faint'), ...notes], ...comments];
}

function exitNotes({ successors, complete }: DisassembledBlock): string[] {
  const notes = Object.entries(NOTED_FLOWS).flatMap(([kind, title]) => {
    const count = successors.filter((flow) => flow.kind === kind).length;
    return count > 0 ? `${title}: ${count}` : [];
  });
  return complete ? notes : [...notes, 'some successors are unknown'];
}

function instructionRow(instruction: DisassembledInstruction, notes: string[], local: readonly Target[]): ListingRow {
  const far = instruction.targets.map(({ address, name }) => ({ address, name, local: false }));
  return {
    address: instruction.address,
    isInstruction: true,
    line: [blank(1), ...instructionLine(instruction), ...notes.map((note) => span(`  ; ${note}`, 'faint'))],
    targets: [...new Map([...far, ...local].map((target) => [target.address, target])).values()],
  };
}

/** Short arrows go inside long ones, and those with one target share a column. Returns how many columns it took. */
function assignColumns(arrows: Arrow[], rowCount: number): number {
  const columns: Int32Array[] = [];
  for (const arrow of arrows.toSorted((a, b) => Math.abs(a.to - a.from) - Math.abs(b.to - b.from))) {
    const [start, end] = [Math.min(arrow.from, arrow.to), Math.max(arrow.from, arrow.to) + 1];
    let at = columns.findIndex((targets) => targets.subarray(start, end).every((to) => to < 0 || to === arrow.to));
    if (at < 0 && columns.length < MOST_ARROW_COLUMNS) at = columns.push(new Int32Array(rowCount).fill(-1)) - 1;
    if (at < 0) continue;
    columns[at]!.fill(arrow.to, start, end);
    arrow.column = at;
  }
  return columns.length;
}

/** The row of the instruction that covers `address`, or else the first. */
export function rowOf({ rows }: Listing, address: bigint): number {
  let best = 0;
  for (const [index, row] of rows.entries()) {
    const isCloser = !rows[best]!.isInstruction || row.address > rows[best]!.address;
    if (row.isInstruction && row.address <= address && isCloser) best = index;
  }
  return best;
}

/** The arrows beside `height` rows from `top` on. Those of the row `current` stand out. */
export function gutter({ arrows, arrowColumns }: Listing, top: number, height: number, current: number): Line[] {
  const canvas = new Canvas([0, top], { width: arrowColumns + 1, height });
  const isCurrent = ({ from, to }: Arrow) => from === current || to === current;
  for (const arrow of [...arrows, ...arrows.filter(isCurrent)]) {
    const { from, to, column } = arrow;
    const style = isCurrent(arrow) ? 'accent' : 'faint';
    if (column === null) canvas.mark([arrowColumns, from], to > from ? '↓' : '↑', style);
    else {
      const x = arrowColumns - 1 - column;
      canvas.path(
        [
          [arrowColumns, from],
          [x, from],
          [x, to],
          [arrowColumns, to],
        ],
        style,
      );
    }
    canvas.mark([arrowColumns, to], '▸', style);
  }
  return canvas.lines();
}

import type { Rva } from '../../base/address.js';
import { type Block, type FlowKind, NOWHERE, type Resolution, type Routine } from '../code/routine.js';
import type { CALL_KINDS } from '../program.js';

export type CallKind = (typeof CALL_KINDS)[number];

/** Everything that discovery has learnt. */
export interface Findings {
  readonly routines: ReadonlyMap<Rva, Routine>;
  /** By the address of the instruction. */
  readonly resolutions: ReadonlyMap<Rva, Resolution>;
  /** What a kernel may put in place of the code at an address. */
  readonly alternatives: ReadonlyMap<Rva, readonly Rva[]>;
}

/** Visits the edges from `block` to other blocks of its routine. */
export function forEachEdge(
  findings: Findings,
  routine: Routine,
  block: Block,
  visit: (target: Block, kind: FlowKind) => void,
): void {
  forEachWrittenEdge(findings, routine, block, visit);
  if (findings.alternatives.size === 0) return;
  forEachWrittenEdge(findings, routine, block, ({ start }) => {
    const others = findings.alternatives.get(start)?.flatMap((address) => routine.blockAt(address) ?? []);
    for (const other of others ?? []) visit(other, 'switch');
  });
}

function forEachWrittenEdge(
  { resolutions }: Findings,
  routine: Routine,
  block: Block,
  visit: (target: Block, kind: FlowKind) => void,
): void {
  const next = block.continues ? routine.blockAt(block.end) : undefined;
  if (next) visit(next, block.exit === 'call' ? 'call_return' : 'fallthrough');
  for (const address of block.landingPads) {
    const landingPad = routine.blockAt(address);
    if (landingPad) visit(landingPad, 'exception');
  }
  if (block.told) {
    const labels = block.told.flatMap((address) => routine.blockAt(address) ?? []);
    for (const label of labels) visit(label, block.told.length > 1 ? 'switch' : 'jump');
  }
  if (block.exit !== 'jump') return;
  const target = routine.blockAt(block.target);
  if (target) visit(target, block.conditional ? 'branch' : 'jump');
  const resolution = block.target === NOWHERE ? resolutions.get(block.last) : undefined;
  if (!resolution) return;
  for (const { address } of resolution.targets) {
    const label = routine.blockAt(address);
    if (label) visit(label, resolution.fixed ? 'jump' : 'switch');
  }
}

/** Visits the routines that `block` calls, jumps to or runs on into. */
export function forEachCallee(
  { routines, resolutions }: Findings,
  routine: Routine,
  block: Block,
  visit: (callee: Routine, kind: CallKind) => void,
): void {
  const next = block.fallsInto === NOWHERE ? undefined : routines.get(block.fallsInto);
  if (next) visit(next, 'tail');
  if (block.told) {
    const callees = block.told.flatMap((address) => (routine.blocks.has(address) ? [] : (routines.get(address) ?? [])));
    for (const callee of callees) visit(callee, 'tail');
  }
  if (block.exit !== 'jump' && block.exit !== 'call') return;
  const isCall = block.exit === 'call';
  if (block.target !== NOWHERE) {
    const callee = isCall || !routine.blocks.has(block.target) ? routines.get(block.target) : undefined;
    if (callee) visit(callee, isCall ? 'call' : 'tail');
    return;
  }
  const resolution = resolutions.get(block.last);
  if (!resolution) return;
  for (const { address } of resolution.targets) {
    const callee = isCall || !routine.blocks.has(address) ? routines.get(address) : undefined;
    if (callee) visit(callee, resolution.fixed ? (isCall ? 'call' : 'tail') : 'indirect');
  }
}

/** The routine that this one passes on to without doing anything else: its one block ends in a fixed jump. */
export function forwardee(findings: Findings, routine: Routine): Routine | undefined {
  const block = routine.blockAt(routine.address);
  if (block?.exit !== 'jump' || block.conditional) return undefined;
  let found: Routine | undefined;
  forEachCallee(findings, routine, block, (callee, kind) => {
    if (kind === 'tail') found = callee;
  });
  return found;
}

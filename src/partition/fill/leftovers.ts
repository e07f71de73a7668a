import type { Rva } from '../../base/address.js';
import { THUMB } from '../../isa/isa.js';
import type { UnwindRange } from '../../load/image.js';
import { BOUNDARY, COVERED, DATA } from '../code/code-map.js';
import { type Block, NOWHERE, type Routine } from '../code/routine.js';
import type { Explorer } from '../explore/explorer.js';
import { probe } from '../explore/probe.js';
import { settle } from '../explore/settle.js';

/** Gives each function the code in its unwind ranges that no known edge leads to. */
export function claimLeftovers(explorer: Explorer): void {
  const { code, routines } = explorer;
  const owners = ownersOfFragments(explorer);
  for (const range of code.ranges) {
    const owner = routines.get(range.start) ?? owners.get(range) ?? unreachedFragmentOwner(explorer, range);
    if (!owner) continue;
    linkUnusedHandlers(explorer, owner, range);
    claimRange(explorer, owner, range);
    settle(explorer);
  }
  for (const range of code.view.image.unwind) {
    const owner = range.merged ? routines.get(range.start) : undefined;
    if (owner) linkUnusedHandlers(explorer, owner, range);
  }
}

function ownersOfFragments({ code, routines }: Explorer): Map<UnwindRange, Routine> {
  const owners = new Map<UnwindRange, Routine>();
  for (const routine of routines.values()) {
    const home = code.rangeAt(routine.address);
    for (const start of routine.blocks.keys()) {
      const range = home && start >= home.start && start < home.end ? undefined : code.rangeAt(start);
      if (range && !owners.has(range)) owners.set(range, routine);
    }
  }
  return owners;
}

/** A fragment that nothing enters is a dead part of the function described before it, or else hand-written code. */
function unreachedFragmentOwner(explorer: Explorer, range: UnwindRange): Routine | undefined {
  const { code, routines, referenced } = explorer;
  if (code.has(range.start, COVERED)) return undefined;
  const mode = code.view.isa.name === 'arm' ? THUMB : 0;
  const joined = code.rangeAt(probe(explorer, range.start, mode).joins)?.start;
  const isBeforeParent = range.follows !== undefined && range.follows > range.start && !referenced.has(range.start);
  const parent = routines.get(range.parent ?? (isBeforeParent ? range.follows : joined) ?? NOWHERE);
  const owner = parent ?? explorer.add(code.skipPadding(range.start, mode, BOUNDARY), mode, 'unwind');
  settle(explorer);
  return owner;
}

/** Any instruction may throw, under some compiler options, so a handler's range need not hold a call. */
function linkUnusedHandlers(explorer: Explorer, owner: Routine, { handlers }: UnwindRange): void {
  for (const { start, end, landingPad } of handlers) {
    if (explorer.code.has(landingPad, COVERED)) continue;
    const thrower = owner.sortedBlocks().find((b) => b.start < end && b.end > start);
    if (!thrower) continue;
    thrower.landingPads = [...thrower.landingPads, landingPad];
    explorer.adopt(owner, landingPad, thrower.mode & THUMB);
    settle(explorer);
  }
}

function claimRange(explorer: Explorer, owner: Routine, { start, end }: UnwindRange): void {
  const { code } = explorer;
  let deadEnds: Map<Rva, Block> | undefined;
  let knownBlocks = 0;
  for (let gap = code.findWithout(start, end, COVERED | DATA); gap < end; ) {
    const gapEnd = code.find(gap, end, COVERED | DATA);
    const address = code.skipPadding(gap, owner.mode, COVERED | DATA | BOUNDARY);
    if (address < gapEnd) {
      if (knownBlocks !== owner.blocks.size) {
        const calls = [...owner.blocks.values()].filter((block) => block.isDeadEnd);
        deadEnds = new Map(calls.map((call) => [call.end, call]));
        knownBlocks = owner.blocks.size;
      }
      const call = deadEnds?.get(gap);
      const isTrap = code.view.decode(address, owner.mode)?.flow === 'halt';
      if (call && (address === gap || !isTrap)) explorer.expectReturn(owner, call);
      else if (isPlausible(explorer, address, owner)) explorer.adopt(owner, address, owner.mode);
      explorer.drain();
    }
    gap = code.findWithout(code.has(address, COVERED) ? address : gapEnd, end, COVERED | DATA);
  }
}

function isPlausible(explorer: Explorer, address: Rva, owner: Routine): boolean {
  const { broken, rare } = probe(explorer, address, owner.mode);
  return !broken && rare === 0;
}

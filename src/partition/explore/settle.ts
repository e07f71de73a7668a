import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import { COVERED } from '../code/code-map.js';
import type { Block, Routine } from '../code/routine.js';
import { analyseFlow, MAX_RESTARTS } from '../resolve/flow-analysis.js';
import { linkFrameHandlers } from '../resolve/handlers/frame-handlers.js';
import { resumeBreakpoints } from './breakpoints.js';
import { forEachCallee } from './edges.js';
import type { Explorer } from './explorer.js';

/** Traces and analyses until nothing new is reached. */
export function settle(explorer: Explorer): void {
  const { funclets, code } = explorer;
  const analysed = code.view.image.frameTableAt && new Set<Routine>();
  for (let more = true; more; ) {
    analyseAll(explorer, analysed);
    const linked = analysed !== undefined && linkFrameHandlers(explorer, analysed);
    analysed?.clear();
    more = linked || funclets.resumeCatches() || funclets.traceLastCleanups();
  }
}

function analyseAll(explorer: Explorer, analysed: Set<Routine> | undefined): void {
  const { unanalysed, funclets } = explorer;
  explorer.drain();
  funclets.traceHarmlessCleanups();
  // Whether code follows a trap shows only once all other ways to that code are known.
  while (unanalysed.size > 0 || resumeBreakpoints(explorer)) {
    explorer.drain();
    for (const routine of nextToAnalyse([...unanalysed])) {
      if (!unanalysed.delete(routine)) continue;
      analyseFlow(explorer, routine);
      analysed?.add(routine);
      explorer.drain();
    }
  }
}

/** A routine that waits for a callee will grow and need another analysis, so it goes last. */
function nextToAnalyse(routines: Routine[]): Routine[] {
  const ready = routines.filter((routine) => routine.waits === 0);
  if (ready.length > 0) return ready;
  const undecided = routines.filter((routine) => routine.hasIndirectJump && !routine.mayReturn);
  return undecided.length > 0 ? undecided : routines;
}

/** Settles, and traces again every routine that rests on something since found to be wrong. */
export function reconcile(
  explorer: Explorer,
  outdated: readonly Routine[] = [],
  removed: readonly Routine[] = [],
): void {
  settle(explorer);
  let stale = new Set([...outdated, ...contradicted(explorer)]);
  const old: Block[] = removed.flatMap((routine) => [...routine.blocks.values()]);
  while (stale.size > 0) {
    const returned = [...stale].filter((routine) => routine.mayReturn);
    for (const routine of stale) {
      if (routine.generation >= MAX_RESTARTS) continue;
      for (const block of routine.blocks.values()) old.push(block);
      explorer.restart(routine);
    }
    settle(explorer);
    const retracted = new Set(returned.filter((routine) => !routine.mayReturn));
    stale = new Set([...callersOf(explorer, retracted), ...contradicted(explorer)]);
  }
  if (old.length > 0) recomputeCoverage(explorer, old);
}

/** Routines that ran over a function's start or over data, or that read past the end of a table. */
function contradicted(explorer: Explorer): Routine[] {
  const overruns = dropOverrunTables(explorer);
  const contested = Float64Array.from([...explorer.contested, ...overruns]).sort();
  explorer.contested = [];
  if (contested.length === 0) return [];
  return [...explorer.routines.values()].filter((routine) => {
    if (!routine.mayHold(contested)) return false;
    for (const { start, end } of routine.blocks.values()) {
      const index = floorIndex(contested, end - 1);
      if (index >= 0 && contested[index]! >= (start === routine.address && !overruns.has(start) ? start + 1 : start))
        return true;
    }
    return false;
  });
}

/** Forgets the jumps whose table was guessed to run on over an address that other code uses. */
function dropOverrunTables({ resolutions, referenced }: Explorer): Set<Rva> {
  const sites = new Set<Rva>();
  for (const [site, { tables, targets }] of resolutions) {
    for (const { address, size, guessed } of tables) {
      if (!guessed || targets.length < 2) continue;
      for (let entry = address + 4; entry < address + size; entry += 4) if (referenced.has(entry)) sites.add(site);
    }
  }
  for (const site of sites) resolutions.delete(site);
  return sites;
}

function callersOf(explorer: Explorer, callees: ReadonlySet<Routine>): Routine[] {
  if (callees.size === 0) return [];
  return [...explorer.routines.values()].filter((routine) => {
    let calls = false;
    for (const block of routine.blocks.values()) {
      forEachCallee(explorer, routine, block, (callee) => {
        calls ||= callees.has(callee);
      });
    }
    return calls;
  });
}

/** The bytes of blocks that were given up stay covered only if some routine has them now. */
function recomputeCoverage({ code, routines }: Explorer, old: readonly Block[]): void {
  for (const { start, end } of old) code.clearRange(start, end, COVERED);
  const bounds = Float64Array.from(old.flatMap(({ start, end }) => [start, end - 1])).sort();
  for (const routine of routines.values()) {
    if (!routine.mayHold(bounds) && code.has(routine.address, COVERED)) continue;
    for (const { start, end } of routine.blocks.values()) code.setRange(start, end, COVERED);
  }
}

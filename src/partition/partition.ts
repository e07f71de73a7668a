import { formatAddress } from '../base/address.js';
import type { Log, Progress } from '../base/diagnostics.js';
import { ImageView } from '../dataflow/image-view.js';
import type { Isa } from '../isa/isa.js';
import type { Image } from '../load/image.js';
import { assemble } from './assemble/assemble.js';
import { CodeMap } from './code/code-map.js';
import { DETECTORS, type Detector } from './detectors.js';
import { Explorer } from './explore/explorer.js';
import { reconcile, settle } from './explore/settle.js';
import { joinColdParts } from './fill/cold-parts.js';
import { sweepGaps } from './fill/gaps.js';
import { joinLateStarts } from './fill/late-starts.js';
import { attachLazyEntries } from './fill/lazy-entries.js';
import { claimLeftovers } from './fill/leftovers.js';
import { splitOverruns } from './fill/overruns.js';
import { splitTailCallees } from './fill/tail-calls.js';
import type { Program } from './program.js';
import { MAX_ANALYSES } from './resolve/flow-analysis.js';
import { applyFacts } from './seed/apply-facts.js';
import { findMain } from './seed/find-main.js';
import { seedEntries } from './seed/seeds.js';
import { NO_FACTS, type UserFacts } from './user-facts.js';

export interface PartitionOptions {
  readonly log: Log;
  readonly onProgress?: (progress: Progress) => void;
  /** All of them, unless given. */
  readonly detectors?: readonly Detector[];
  readonly facts?: UserFacts;
}

/** Each round can only add functions, and real programs need three or four. */
const MAX_ROUNDS = 12;
const PROGRESS_STEP = 0x10000;

export function partition(image: Image, isa: Isa, options: PartitionOptions): Program {
  const detectors = new Set(options.detectors ?? DETECTORS);
  const code = new CodeMap(new ImageView(image, isa), detectors.has('unwind'));
  const explorer: Explorer = new Explorer(
    code,
    progressReporter(code, () => explorer.tracedBytes, options),
  );
  const facts = options.facts ?? NO_FACTS;
  const names = applyFacts(explorer, facts, options.log);
  seedEntries(explorer, detectors);
  reconcile(explorer);
  findMain(explorer);
  settle(explorer);
  joinColdParts(explorer);
  fillGaps(explorer, detectors, options.log);
  claimLeftovers(explorer);
  reconcile(explorer);
  reportGivenUp(explorer, options.log);
  return assemble(explorer, names, facts, options.log);
}

function fillGaps(explorer: Explorer, detectors: ReadonlySet<Detector>, log: Log): void {
  const pointedAt = explorer.code.pointedAt.inCode;
  attachLazyEntries(explorer);
  for (let round = 1; ; round++) {
    const overruns = detectors.has('gap') ? splitOverruns(explorer) : 0;
    reconcile(explorer);
    const split = overruns + (detectors.has('tail_call') ? splitTailCallees(explorer) : 0);
    reconcile(explorer);
    const swept = sweepGaps(explorer, pointedAt, detectors, round === 1);
    reconcile(explorer);
    joinLateStarts(explorer);
    if (swept > 0) joinColdParts(explorer);
    log({
      facility: 'partition',
      level: 'debug',
      message: `round ${round}: ${split} functions split off others, ${swept} found in gaps`,
    });
    if (split + swept === 0 && round > 1) break;
    if (round < MAX_ROUNDS) continue;
    log({ facility: 'partition', level: 'warn', message: `gave up the search for functions after ${round} rounds` });
    break;
  }
  for (const routine of explorer.routines.values()) {
    const isTaken = pointedAt.has(routine.address) || explorer.referenced.has(routine.address + routine.mode);
    if (isTaken && !routine.imported) routine.addReason('pointer');
  }
}

function reportGivenUp({ routines, code }: Explorer, log: Log): void {
  const givenUp = [...routines.values()].filter(({ analyses }) => analyses > MAX_ANALYSES);
  if (givenUp.length === 0) return;
  const first = formatAddress(code.view.origin + givenUp[0]!.address);
  const message = `gave up following indirect jumps in ${givenUp.length} function(s), first at ${first}; the blocks that end in them are marked incomplete`;
  log({ facility: 'partition', level: 'warn', message });
}

function progressReporter(code: CodeMap, traced: () => number, { onProgress }: PartitionOptions): () => void {
  const total = code.areas.reduce((sum, { start, end }) => sum + end - start, 0);
  let reported = 0;
  return () => {
    if (traced() - reported < PROGRESS_STEP) return;
    reported = traced();
    onProgress?.({ stage: 'partition', fraction: Math.min(1, reported / total) });
  };
}

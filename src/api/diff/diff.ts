import { signedAddress, unsignedAddress } from '../../base/address.js';
import { type ComparedPair, diffRuns, type RunDiff } from '../../diff/diff.js';
import { indexRun, type RunIndex } from '../../diff/index/run-index.js';
import { describeData } from '../../diff/inventory/data.js';
import { compareInventories } from '../../diff/inventory/inventory.js';
import { compareRaces } from '../../diff/races/compare.js';
import { type MatchRow, writeMatches } from '../../store/results/write-matches.js';
import { readLabels } from '../../store/runs/annotations.js';
import type { Store } from '../../store/store.js';
import { reportConflicts } from '../concurrency/conflicts.js';
import { warnIfOutdated } from '../runs/analyzer-version.js';
import { type OpenRun, openRun } from '../runs/open.js';
import { resolveRun } from '../runs/resolve.js';
import { publicRun } from '../runs/runs.js';
import type { Session } from '../session.js';
import { isOfKind, wantedKinds } from './filter.js';
import { loadPairings, storePairings } from './pairings.js';
import { port } from './port.js';
import type { Diff, DiffedFunction, DiffOptions, DiffStatus, FunctionDiff } from './result.js';

const SIMILARITY_STEPS = 10_000;

const UNMATCHED = {
  similarity: null,
  confidence: null,
  matchedBy: null,
  editDistance: null,
  relativeEditDistance: null,
  blocks: null,
  changes: [],
  priority: null,
  highlights: [],
};

export async function diff(session: Session, oldRun: string, newRun: string, options: DiffOptions = {}): Promise<Diff> {
  const { store } = session;
  const kinds = wantedKinds(options);
  const runs = [await resolveRun(session, oldRun), await resolveRun(session, newRun)] as const;
  warnIfOutdated(session, ...runs);
  const [before, after] = [await openRun(session, runs[0]), await openRun(session, runs[1])];
  storePairings(store, before.run, after.run, options);
  if (before.image.arch !== after.image.arch) {
    const message = `${before.run.name} is ${before.image.arch} and ${after.run.name} is ${after.image.arch}: expect the matched functions to show as changed`;
    session.log({ facility: 'diff', level: 'warn', message });
  }
  const indexes = [indexAsAnalyzed(store, before), indexAsAnalyzed(store, after)] as const;
  const result = diffRuns(...indexes, loadPairings(session, before, after));
  const addresses = (pair: ComparedPair) =>
    [before.program.functions[pair.before]!.address, after.program.functions[pair.after]!.address] as const;
  const ported = options.port && { ported: port(store, before.run, after.run, result.pairs.map(addresses)) };

  const [oldSide, newSide] = [describeSide(store, before, indexes[0]), describeSide(store, after, indexes[1])];
  const matched = result.pairs.map((pair) => describePair(oldSide, newSide, pair));
  writeMatches(store, before.run, after.run, matched.map(matchRow));
  const unchanged = matched.filter(({ status }) => status === 'unchanged');
  const differing: FunctionDiff[] = [
    ...matched.filter(({ status }) => status === 'changed').sort((a, b) => b.priority - a.priority),
    ...result.added.map((index) => ({
      status: 'added' as const,
      old: null,
      new: newSide.describe(index),
      ...UNMATCHED,
    })),
    ...result.removed.map((index) => ({
      status: 'removed' as const,
      old: oldSide.describe(index),
      new: null,
      ...UNMATCHED,
    })),
  ];
  const listed = differing.filter((row) => isOfKind(row, kinds));
  const count = (status: DiffStatus) => listed.filter((row) => row.status === status).length;
  const inventory = compareInventories(before, after);
  return {
    old: publicRun(store, before.run),
    new: publicRun(store, after.run),
    counts: {
      changed: count('changed'),
      added: count('added'),
      removed: count('removed'),
      unchanged: unchanged.length,
    },
    filteredOut: differing.length - listed.length,
    functions: options.all ? [...listed, ...unchanged] : listed,
    ...inventory,
    strings: kinds.has('strings') ? inventory.strings : { added: [], removed: [] },
    data: kinds.has('data') ? result.data.map((change) => describeData(...indexes, change)) : [],
    ...(options.conflicts && { races: await diffRaces(session, before, after, result) }),
    ...ported,
  };
}

async function diffRaces(session: Session, before: OpenRun, after: OpenRun, matches: RunDiff) {
  const report = ({ run }: OpenRun) => reportConflicts(session, run, 'possible');
  return compareRaces([before, after], [await report(before), await report(after)], matches);
}

/** Without the names that were given since: a ported name would vouch for the match that it came from. */
function indexAsAnalyzed(store: Store, { run, image, isa, program }: OpenRun): RunIndex {
  const labels = readLabels(store, run);
  const functions = program.functions.map((one) => {
    const name = labels.get(one.address)?.analyzed.name ?? one.name;
    return name === one.name ? one : { ...one, name };
  });
  return indexRun({ image, isa, program: { ...program, functions } });
}

interface Side {
  describe(index: number): DiffedFunction;
  /** Blocks of nothing but padding take no part in a diff. */
  blockCount(index: number): number;
}

function describeSide(store: Store, { run }: OpenRun, { functions, code }: RunIndex): Side {
  const labels = readLabels(store, run);
  return {
    describe(index) {
      const { address } = functions[index]!;
      const { name, comment } = labels.get(address) ?? { ...functions[index]!, comment: null };
      return { address: unsignedAddress(run.base + address), name, ...(comment !== null && { comment }) };
    },
    blockCount(index) {
      let count = 0;
      for (let at = code.start[index]!; at < code.start[index + 1]!; at++) if (code.leader[at] === at) count++;
      return count;
    },
  };
}

function describePair(before: Side, after: Side, pair: ComparedPair) {
  // Rounded down, so that one edit in a huge function does not show as 1.
  const steps = Math.max(0, Math.floor(pair.similarity * SIMILARITY_STEPS + 1e-9));
  const blocks = { old: before.blockCount(pair.before), new: after.blockCount(pair.after) };
  return {
    status: pair.changes.length > 0 ? 'changed' : 'unchanged',
    old: before.describe(pair.before),
    new: after.describe(pair.after),
    similarity: steps / SIMILARITY_STEPS,
    confidence: pair.confidence,
    matchedBy: pair.matchedBy,
    editDistance: pair.editDistance,
    relativeEditDistance: (SIMILARITY_STEPS - steps) / SIMILARITY_STEPS,
    blocks: {
      ...blocks,
      matched: pair.changes.length > 0 ? pair.alignment.blocks.size : Math.min(blocks.old, blocks.new),
    },
    changes: pair.changes,
    priority: pair.priority,
    highlights: pair.highlights,
  } satisfies FunctionDiff;
}

function matchRow(pair: ReturnType<typeof describePair>): MatchRow {
  return {
    old_function: signedAddress(pair.old.address),
    new_function: signedAddress(pair.new.address),
    status: pair.status,
    similarity: pair.similarity,
    confidence: pair.confidence,
    matched_by: pair.matchedBy,
    edit_distance: pair.editDistance,
    changes: JSON.stringify(pair.changes),
  };
}

import type { AddressColumn, MatchesTable } from '../../../schema/tables.js';
import { signedAddress, unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import type { ChangeKind } from '../../diff/compare/changes.js';
import { functionAt, functionsNamed } from '../../store/graph/read-function.js';
import { hasMatches, readMatch } from '../../store/results/read-matches.js';
import { listRuns, type StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { warnIfOutdated } from '../runs/analyzer-version.js';
import { asAddress, findFunction } from '../runs/find-function.js';
import { resolveRun, whichRunsExist } from '../runs/resolve.js';
import type { Session } from '../session.js';
import { diff } from './diff.js';
import type { DiffStatus } from './result.js';

export interface HistoryOptions {
  /** From the oldest build to the newest. By default, all runs in the order in which they were first analysed. */
  readonly runs?: readonly string[];
}

/** A function in one run, compared with the run before. */
export interface HistoryEntry {
  readonly run: string;
  /** `first` is its state in the first run, and `absent` is neither here nor in the run before. */
  readonly status: DiffStatus | 'first' | 'absent';
  readonly address: bigint | null;
  readonly name: string | null;
  readonly similarity: number | null;
  readonly editDistance: number | null;
  readonly matchedBy: string | null;
  readonly changes: readonly ChangeKind[];
}

/** Starts in the first run that has `target`, and follows the matches from there in both directions. */
export async function history(
  session: Session,
  target: string | bigint,
  options: HistoryOptions = {},
): Promise<HistoryEntry[]> {
  const { store } = session;
  const runs = await series(session, options.runs ?? []);
  warnIfOutdated(session, ...runs);
  const start = runs.findIndex((run) => has(store, run, target));
  // If no run has it, the first says so, with a suggestion.
  const origin = findFunction(store, runs[Math.max(start, 0)]!, target);
  const addresses: (AddressColumn | undefined)[] = [];
  const matches: (MatchesTable | undefined)[] = [];
  addresses[start] = origin.address;
  for (let i = start; i > 0 && addresses[i] !== undefined; i--) {
    matches[i] = await follow(session, runs[i - 1]!, runs[i]!, 'new', addresses[i]!);
    addresses[i - 1] = matches[i]?.old_function;
  }
  for (let i = start + 1; i < runs.length; i++) {
    const [run, previous] = [runs[i]!, addresses[i - 1]];
    if (previous !== undefined) matches[i] = await follow(session, runs[i - 1]!, run, 'old', previous);
    // A function that went may come back, and only a real name can tell.
    const namesakes = previous === undefined && origin.symbol !== null ? functionsNamed(store, run, origin.symbol) : [];
    addresses[i] = namesakes.length === 1 ? namesakes[0]!.address : matches[i]?.new_function;
  }
  return runs.map((run, i) => {
    const [address, match] = [addresses[i], matches[i]];
    const missing = addresses[i - 1] === undefined ? 'absent' : 'removed';
    const unmatched = address === undefined ? missing : i === 0 ? 'first' : 'added';
    return {
      run: run.name,
      status: (match?.status as DiffStatus | undefined) ?? unmatched,
      address: address === undefined ? null : unsignedAddress(address),
      name: address === undefined ? null : functionAt(store, run, address)!.name,
      similarity: match?.similarity ?? null,
      editDistance: match?.edit_distance ?? null,
      matchedBy: match?.matched_by ?? null,
      changes: match ? JSON.parse(match.changes) : [],
    };
  });
}

async function series(session: Session, names: readonly string[]): Promise<StoredRun[]> {
  const runs = names.length > 0 ? [] : listRuns(session.store).sort((a, b) => a.id - b.id);
  for (const name of names) runs.push(await resolveRun(session, name));
  if (runs.length === 0) throw new BingraphError(whichRunsExist(session.store));
  return runs;
}

function has(store: Store, run: StoredRun, target: string | bigint): boolean {
  const address = asAddress(target);
  if (address !== undefined) return functionAt(store, run, signedAddress(address)) !== undefined;
  return functionsNamed(store, run, String(target)).length > 0;
}

async function follow(
  session: Session,
  before: StoredRun,
  after: StoredRun,
  side: 'old' | 'new',
  address: AddressColumn,
) {
  if (!hasMatches(session.store, before, after)) await diff(session, before.name, after.name);
  return readMatch(session.store, before, after, side, address);
}

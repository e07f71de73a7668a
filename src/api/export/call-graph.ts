import { unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { readCallGraph } from '../../store/graph/read-call-graph.js';
import { findFunction } from '../runs/find-function.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';

export interface CallGraphOptions {
  /** A function's name, symbol or entry address. The graph is then only what it reaches. */
  readonly from?: string | bigint;
  /** How many calls to follow from there. The default is all. */
  readonly depth?: number;
}

export interface CallGraph {
  readonly run: string;
  /** The entry of the function that it was followed from. */
  readonly root: bigint | null;
  readonly functions: readonly {
    readonly address: bigint;
    readonly name: string;
    readonly kind: string;
    /** False if it makes calls that lie beyond the depth. */
    readonly complete: boolean;
  }[];
  readonly calls: readonly {
    readonly caller: bigint;
    readonly callee: bigint;
    readonly kind: string;
    readonly count: number;
  }[];
}

type Calls = ReturnType<typeof readCallGraph>['calls'];

export async function callGraph(
  session: Session,
  nameOrPath: string,
  options: CallGraphOptions = {},
): Promise<CallGraph> {
  checkDepth(options);
  const { from, depth = Number.POSITIVE_INFINITY } = options;
  const run = await resolveRun(session, nameOrPath);
  const root = from === undefined ? undefined : findFunction(session.store, run, from).address;
  const { functions, calls } = readCallGraph(session.store, run);
  const distances = root === undefined ? undefined : distancesFrom(root, calls, depth);
  const isShown = (address: number) => distances?.has(address) ?? true;
  const isFollowed = (address: number) => isShown(address) && distances?.get(address) !== depth;
  const callers = new Set(calls.map((call) => call.caller));
  return {
    run: run.name,
    root: root === undefined ? null : unsignedAddress(root),
    functions: functions
      .filter(({ address }) => isShown(address))
      .map(({ address, name, kind }) => ({
        address: unsignedAddress(address),
        name,
        kind,
        complete: isFollowed(address) || !callers.has(address),
      })),
    calls: calls
      .filter(({ caller }) => isFollowed(caller))
      .map((call) => ({ ...call, caller: unsignedAddress(call.caller), callee: unsignedAddress(call.callee) })),
  };
}

function checkDepth({ from, depth }: CallGraphOptions): void {
  if (depth === undefined) return;
  if (from === undefined) throw new BingraphError('a depth counts calls from one function; name that function too');
  if (!Number.isInteger(depth) || depth < 0) {
    throw new BingraphError(`${depth} cannot be a depth; give a whole number from 0 up`);
  }
}

function distancesFrom(root: number, calls: Calls, depth: number): Map<number, number> {
  const callees = new Map<number, number[]>(calls.map(({ caller }) => [caller, []]));
  for (const { caller, callee } of calls) callees.get(caller)!.push(callee);
  const distances = new Map([[root, 0]]);
  // A map's iterator also visits what is added meanwhile, so the map is the search's queue.
  for (const [caller, distance] of distances) {
    if (distance === depth) break;
    for (const callee of callees.get(caller) ?? []) if (!distances.has(callee)) distances.set(callee, distance + 1);
  }
  return distances;
}

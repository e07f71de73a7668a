import { unsignedAddress } from '../../base/address.js';
import { listAliases, listRuns, type StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { isOutdated } from './analyzer-version.js';

/** One analysis of one binary. */
export interface Run {
  readonly name: string;
  /** Other names under which the same bytes were given. Each works wherever `name` does. */
  readonly aliases: readonly string[];
  /** Where the file was when it was analysed. */
  readonly path: string;
  readonly sha256: string;
  readonly format: string;
  readonly arch: string;
  readonly base: bigint;
  readonly entry: bigint | null;
  /** Of the file, in bytes. */
  readonly size: number;
  /** ISO 8601, in UTC. */
  readonly created: string;
  /** An older analyser made it, so it lacks some facts and corrections until it is refreshed. */
  readonly outdated: boolean;
}

export function runs(store: Store): Run[] {
  return store.read(() => listRuns(store).map((run) => publicRun(store, run)));
}

export function publicRun(store: Store, run: StoredRun): Run {
  const { name, path, sha256, format, arch, size, created } = run;
  const base = unsignedAddress(run.base);
  const entry = run.entry === null ? null : unsignedAddress(run.entry);
  const [aliases, outdated] = [listAliases(store, run), isOutdated(run)];
  return { name, aliases, path, sha256, format, arch, base, entry, size, created, outdated };
}

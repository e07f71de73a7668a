import type { Stored } from '../stored-value.js';

/** The values of a table's `key` columns, the run first. Addresses are in two's complement, as they are stored. */
export type Key = readonly number[];

/** What a query will keep of a label's nodes. It checks all of it again, so a provider may give more. */
export interface NodeFilter {
  /** Of the key, both inclusive. */
  readonly low: number;
  readonly high: number;
  /** The values that some of the properties must have one of. */
  readonly wanted: ReadonlyMap<string, ReadonlySet<string | number | null>>;
}

export const EVERY_NODE: NodeFilter = {
  low: Number.MIN_SAFE_INTEGER,
  high: Number.MAX_SAFE_INTEGER,
  wanted: new Map(),
};

/**
 * Computes what the catalogue has, and the database has not, of one label or edge in one run. Nodes are given and
 * taken by their key within that run.
 */
export interface Provider {
  /** Of a label: each node once. */
  nodes?(filter: NodeFilter): Iterable<number>;
  /** Of an edge: each relationship that starts at a node, once. */
  from?(node: number): Iterable<Key>;
  to?(node: number): Iterable<Key>;
  /** Where that is cheaper than `from`. The end may be in another run. */
  between?(node: number, endRun: number, end: number): Iterable<Key>;
  /** Any that is not in the key. */
  property?(name: string, key: Key): Stored;
}

/** By the id of their label or edge. */
export type RunProviders = Readonly<Record<string, Provider>>;

/** By the id of their run. */
export type Providers = ReadonlyMap<number, RunProviders>;

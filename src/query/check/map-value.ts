import type { Typed } from './checked-tree.js';
import { packed } from './mixed.js';

export type Entries = readonly (readonly [key: string, value: Typed])[];

/** Of two entries with one key, the later counts. */
export function mapOf(entries: Entries, sparse: boolean): Typed {
  const sorted = [...new Map(entries)].sort(([a], [b]) => (a < b ? -1 : 1));
  const fields = sorted.map(([key, { type }]) => ({ key, type }));
  return packed(
    { kind: 'map', fields, sparse },
    sorted.map(([, value]) => value),
  );
}

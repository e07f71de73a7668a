import type { MergeClash } from '../../store/merge/annotations.js';
import { mergeDatabase } from '../../store/merge/merge.js';
import type { Session } from '../session.js';
import { forgetOpenRuns } from './open.js';

export interface Merge {
  /** Each run of the other database: its name there, its name here, and whether it is new here. */
  readonly runs: readonly { readonly source: string; readonly name: string; readonly added: boolean }[];
  readonly clashes: readonly MergeClash[];
}

export function merge({ store }: Session, path: string): Merge {
  const { runs, clashes } = mergeDatabase(store, path);
  forgetOpenRuns(store);
  return { runs: runs.map(({ source, name, added }) => ({ source: source.name, name, added })), clashes };
}

import type { SearchOptions } from '../../check/options.js';
import type { CodePlace, Finding, SearchResult } from '../../check/result.js';

export interface CheckOptions extends Omit<SearchOptions, 'follow'> {
  /** A function, or an instruction as `locate` takes it. The search stops at the first path that gets there. */
  readonly reach?: string | bigint;
  /** The only path to explore: a finding's, or the name of a file that `savePaths` wrote. */
  readonly follow?: SearchOptions['follow'] | string;
  /** A folder to write each finding's path into, as YAML. */
  readonly savePaths?: string;
}

export interface CheckReport extends SearchResult {
  readonly run: string;
  /** The path of the run's file. */
  readonly binary: string;
  readonly entry: CodePlace;
  readonly target: CodePlace | null;
  /** The files that `savePaths` wrote, in the order of `findings`. */
  readonly savedPaths: readonly string[];
}

export interface StoredFinding extends Finding {
  /** The function that was checked. */
  readonly entry: CodePlace;
}

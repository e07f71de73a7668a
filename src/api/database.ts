import type { Diagnostic, Progress } from '../base/diagnostics.js';
import type { Rows } from '../base/rows.js';
import type { DiffListing, DiffListings } from '../diff/listing/result.js';
import type { WrittenQuery } from '../query/saved/write.js';
import { Store } from '../store/store.js';
import { type AnalysisOutcome, analyzeAll } from './analyze/all.js';
import { type Analysis, analyze } from './analyze/analyze.js';
import type { AnalyzeAllOptions, AnalyzeOptions } from './analyze/options.js';
import type { CheckOptions, CheckReport, StoredFinding } from './check/result.js';
import type { ConflictOptions, ConflictReport, SegmentGraph, SegmentOptions } from './concurrency/result.js';
import type { HistoryEntry, HistoryOptions } from './diff/history.js';
import type { Diff, DiffOptions } from './diff/result.js';
import type { SimilarFunction, SimilarOptions } from './diff/similar.js';
import type { CallGraph, CallGraphOptions } from './export/call-graph.js';
import type { CsvExportOptions, GraphLayout } from './export/tables.js';
import {
  type AddressDescription,
  type AddressRange,
  type DescribeOptions,
  describeAddress,
} from './inspect/describe-address.js';
import { disassemble } from './inspect/disassemble.js';
import type { DisassembleOptions, Disassembly } from './inspect/disassembly.js';
import { type Location, locate } from './inspect/locate.js';
import { findInRange, type RangeItem, type RangeRelation, unusedRanges } from './inspect/ranges.js';
import { type MappedBytes, readBytes } from './inspect/read-bytes.js';
import { type UsageMap, usageMap } from './inspect/usage-map.js';
import type { QueryOptions, QueryResult } from './query/query.js';
import type { SaveOptions } from './query/save.js';
import type { SqlOptions } from './query/sql.js';
import { type Annotated, annotate } from './runs/annotate.js';
import type { Merge } from './runs/merge.js';
import { removeRun } from './runs/remove.js';
import { type Run, runs } from './runs/runs.js';
import { type Summary, summarize } from './runs/summarize.js';
import type { Session } from './session.js';

export interface DatabaseOptions {
  /** Hears what an analysis noticed or gave up on. */
  readonly onDiagnostic?: (diagnostic: Diagnostic) => void;
  /** Called synchronously while a binary is analysed. */
  readonly onProgress?: (progress: Progress) => void;
}

/** Wherever a method takes a `run`, that is a run's name, or else the path of a binary, which is analysed first. */
export interface Database {
  /** Absolute. */
  readonly path: string;
  /** Analyses one binary and stores it as the latest run, whole or not at all. */
  analyze(path: string, options?: AnalyzeOptions): Promise<Analysis>;
  /** Analyses files, and the binaries below folders, carrying on past those that fail. */
  analyzeAll(paths: readonly string[], options?: AnalyzeAllOptions): AsyncIterable<AnalysisOutcome>;
  /** Analyses a run's stored bytes again, in place, whole or not at all. Its names, annotations and pins stay. */
  refresh(name: string): Promise<Analysis>;
  /** The latest comes last. */
  runs(): Run[];
  /** Removes a name or an alias. A run goes with the last of its names; an annotated one only by `force`. */
  removeRun(name: string, options?: { readonly force?: boolean }): void;
  /** Adds what another database has and this one lacks, whole or not at all. The other is only read. */
  merge(path: string): Promise<Merge>;
  /** Names a function in every run of these bytes. Null takes back the user's name, or else a ported one. */
  rename(run: string, target: string | bigint, name: string | null): Promise<Annotated>;
  /** The same for its comment. */
  comment(run: string, target: string | bigint, text: string | null): Promise<Annotated>;
  /** Follows a function through runs, diffing neighbours that have no stored matches. */
  history(target: string | bigint, options?: HistoryOptions): Promise<HistoryEntry[]>;
  /** The functions, in all runs, that are the same as this one or nearly so. The best come first. */
  similar(run: string, target: string | bigint, options?: SimilarOptions): Promise<SimilarFunction[]>;
  summarize(run: string): Promise<Summary>;
  /** `target` is a function's name, symbol or entry address. */
  disassemble(run: string, target: string | bigint, options?: DisassembleOptions): Promise<Disassembly>;
  /** `target` is anything that `locate` takes. */
  describeAddress(run: string, target: string | bigint, options?: DescribeOptions): Promise<AddressDescription>;
  /** `target` is a mapped address, `rva:0x10`, `file:0x10`, or a function, data item or section, as in `.text+0x10`. */
  locate(run: string, target: string | bigint): Promise<Location>;
  /** The sections, blocks and data items that overlap a range, span it or lie inside it, in address order. */
  findInRange(run: string, range: AddressRange, relation?: RangeRelation): Promise<RangeItem[]>;
  /** The mapped bytes of no known use, in the whole run or cut to a range. */
  unusedRanges(run: string, range?: AddressRange): Promise<AddressRange[]>;
  /** The mapped bytes in a range, in address order and cut where their usage changes. */
  readBytes(run: string, range: AddressRange): Promise<MappedBytes[]>;
  /** How each section's bytes are used, in all and in each of `parts` equal parts. */
  usageMap(run: string, parts?: number): Promise<UsageMap>;
  /** `text` is a query, or the name of a saved one. */
  query(text: string, options?: QueryOptions): Promise<QueryResult>;
  /** The same for any number of statements, with a result for each. */
  queryAll(text: string, options?: QueryOptions): Promise<QueryResult[]>;
  /** Checks a query, and writes it to `queries/` in the current folder. */
  saveQuery(name: string, text: string, options?: SaveOptions): Promise<WrittenQuery>;
  /** Read-only SQL on the tables, with a result for each statement. */
  sql(text: string, options?: SqlOptions): Promise<Rows[]>;
  /** Matches and compares the functions of two runs, and stores the matches in place of earlier ones. */
  diff(oldRun: string, newRun: string, options?: DiffOptions): Promise<Diff>;
  /** One function in both runs as aligned rows. `target` is anything that `DiffListings.find` takes. */
  diffFunction(oldRun: string, newRun: string, target: string | bigint): Promise<DiffListing>;
  /** The same for many functions, at the cost of one. Both use the stored matches, and match only if there are none. */
  diffListings(oldRun: string, newRun: string): Promise<DiffListings>;
  /** The races of a run, by default the latest. Like `segments`, it analyses the threads if that has not been done. */
  conflicts(run?: string, options?: ConflictOptions): Promise<ConflictReport>;
  /** Its threads, their segments, and what joins those. */
  segments(run?: string, options?: SegmentOptions): Promise<SegmentGraph>;
  /** Executes a function symbolically, and stores what it finds. Needs the optional package `z3-solver`. */
  check(run: string, target: string | bigint, options?: CheckOptions): Promise<CheckReport>;
  /** What `check` has stored for a run, by address. */
  findings(run: string): Promise<StoredFinding[]>;
  /** The functions and calls of a run, or those within `depth` calls of the function `from`. */
  callGraph(run: string, options?: CallGraphOptions): Promise<CallGraph>;
  /** Writes a run as CSV files, with scripts for Kuzu and Neo4j, into a new or empty folder. Returns their paths. */
  exportCsv(run: string, folder: string, options?: CsvExportOptions): Promise<string[]>;
  close(): void;
}

/** `csvLayout` is the one text format that a method writes; the caller brings it, since this layer knows none. */
export function createDatabase(
  path: string,
  options: DatabaseOptions,
  csvLayout: () => Promise<GraphLayout>,
): Database {
  const { onDiagnostic: log = () => {}, onProgress = () => {} } = options;
  const session: Session = { store: new Store(path, log), log, onProgress };
  return {
    path: session.store.path,
    analyze: (file, analyzeOptions) => analyze(session, file, analyzeOptions),
    analyzeAll: (paths, analyzeOptions) => analyzeAll(session, paths, analyzeOptions),
    refresh: async (name) => (await import('./analyze/refresh.js')).refresh(session, name),
    runs: () => runs(session.store),
    removeRun: (name, removal) => removeRun(session.store, name, removal?.force),
    merge: async (other) => (await import('./runs/merge.js')).merge(session, other),
    rename: (run, target, name) => annotate(session, run, target, 'name', name),
    comment: (run, target, text) => annotate(session, run, target, 'comment', text),
    history: async (target, series) => (await import('./diff/history.js')).history(session, target, series),
    similar: async (...args) => (await import('./diff/similar.js')).similar(session, ...args),
    summarize: (run) => summarize(session, run),
    disassemble: (run, target, options) => disassemble(session, run, target, options),
    describeAddress: (run, target, options) => describeAddress(session, run, target, options),
    locate: (run, target) => locate(session, run, target),
    findInRange: (run, range, relation) => findInRange(session, run, range, relation),
    unusedRanges: (run, range) => unusedRanges(session, run, range),
    readBytes: (run, range) => readBytes(session, run, range),
    usageMap: (run, parts) => usageMap(session, run, parts),
    query: async (text, queryOptions) => (await import('./query/query.js')).query(session, text, queryOptions),
    queryAll: async (text, queryOptions) => (await import('./query/query.js')).queryAll(session, text, queryOptions),
    saveQuery: async (name, text, saveOptions) => (await import('./query/save.js')).saveQuery(name, text, saveOptions),
    sql: async (text, sqlOptions) => (await import('./query/sql.js')).sql(session.store, text, sqlOptions),
    diff: async (oldRun, newRun, diffOptions) =>
      (await import('./diff/diff.js')).diff(session, oldRun, newRun, diffOptions),
    diffFunction: async (oldRun, newRun, target) =>
      (await (await import('./diff/listings.js')).diffListings(session, oldRun, newRun)).find(target),
    diffListings: async (...args) => (await import('./diff/listings.js')).diffListings(session, ...args),
    conflicts: async (...args) => (await import('./concurrency/conflicts.js')).conflicts(session, ...args),
    segments: async (...args) => (await import('./concurrency/segments.js')).segments(session, ...args),
    check: async (...args) => (await import('./check/check.js')).check(session, ...args),
    findings: async (run) => (await import('./check/findings.js')).findings(session, run),
    callGraph: async (run, part) => (await import('./export/call-graph.js')).callGraph(session, run, part),
    exportCsv: async (...args) =>
      (await import('./export/tables.js')).exportTables(session, await csvLayout(), ...args),
    close: () => session.store.close(),
  };
}

// The library, which docs/library.md describes. A name that is added here stays for good.

export type { PropertyType } from '../schema/catalogue-model.js';
export type { AnalysisOutcome } from './api/analyze/all.js';
export type { Analysis } from './api/analyze/analyze.js';
export type { AnalyzeAllOptions, AnalyzeOptions } from './api/analyze/options.js';
export { runWorker } from './api/analyze/worker.js';
export type { CheckOptions, CheckReport, StoredFinding } from './api/check/result.js';
export type * from './api/concurrency/result.js';
export type { Database, DatabaseOptions } from './api/database.js';
export { diffHas } from './api/diff/filter.js';
export type { HistoryEntry, HistoryOptions } from './api/diff/history.js';
export type * from './api/diff/result.js';
export type { SimilarFunction, SimilarOptions } from './api/diff/similar.js';
export type { CallGraph, CallGraphOptions } from './api/export/call-graph.js';
export type { CsvExportOptions } from './api/export/tables.js';
export type { DataContents } from './api/inspect/data-contents.js';
export type {
  AddressDescription,
  AddressRange,
  AddressUse,
  DescribeOptions,
  NamedAddress,
  PointerUse,
} from './api/inspect/describe-address.js';
export type {
  DisassembledBlock,
  DisassembledInstruction,
  DisassembleOptions,
  Disassembly,
  InstructionTarget,
  StackVariable,
} from './api/inspect/disassembly.js';
export type { Location } from './api/inspect/locate.js';
export type { RangeItem, RangeRelation } from './api/inspect/ranges.js';
export type { MappedBytes } from './api/inspect/read-bytes.js';
export type { SectionUsage, Usage, UsageCounts, UsageMap } from './api/inspect/usage-map.js';
export type { GivenParameters } from './api/query/parameters.js';
export type { QueryOptions, QueryResult } from './api/query/query.js';
export type { SaveOptions } from './api/query/save.js';
export type { SqlOptions } from './api/query/sql.js';
export type { Annotated } from './api/runs/annotate.js';
export type { Merge } from './api/runs/merge.js';
export type { Run } from './api/runs/runs.js';
export type { Summary } from './api/runs/summarize.js';
export { formatAddress } from './base/address.js';
export type { Diagnostic, Facility as LogFacility, Level as LogLevel, Log, Progress } from './base/diagnostics.js';
export { BingraphError } from './base/errors.js';
export type {
  GraphElement,
  GraphNode,
  GraphRelationship,
  Properties as GraphProperties,
} from './base/graph-element.js';
export type { Row, Rows, Value } from './base/rows.js';
export type { Place as InputFile } from './batch/candidates.js';
export type { WorkerOptions } from './batch/queue/worker.js';
export type {
  CheckMode,
  CheckStep,
  SearchOptions as PathSearchOptions,
  SearchOrder as PathSearchOrder,
  SearchSettings as PathSearchSettings,
  SymbolicValue,
} from './check/options.js';
export type {
  Approximation,
  CodePlace,
  Finding,
  Limit as CheckLimit,
  PathStep,
  SearchResult as PathSearchResult,
  Statistics as CheckStatistics,
  Witness,
  WitnessMemory,
} from './check/result.js';
export type {
  ConflictTraits,
  LocationResult as SharedLocation,
  NotificationTraits,
  SegmentTraits,
  ThreadKind,
} from './concurrency/result.js';
export type { ChangeKind } from './diff/compare/changes.js';
export type { DiffLine, DiffListing, DiffListings, DiffRow, ListedFunction } from './diff/listing/result.js';
export type { Boundary as SegmentBoundary } from './effects/effect.js';
export type { SourceLine } from './load/image.js';
export { openDatabase } from './open-database.js';
export { graphSchema, type SchemaEntry } from './query/graph-schema.js';
export type { ParameterValue } from './query/parameters.js';
export { QueryError, type Span as QuerySpan } from './query/query-error.js';
export { type QueryFile, type SavedQuery, savedQueries } from './query/saved/find.js';
export type { QuerySource } from './query/saved/folders.js';
export type { Header as QueryHeader, ParameterDeclaration } from './query/saved/header.js';
export type { WrittenQuery } from './query/saved/write.js';
export type { MergeClash } from './store/merge/annotations.js';
export type { SqlParameter } from './store/user-sql.js';

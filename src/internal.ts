// What the command and its UI need besides the library. The package does not export this, so it may change.

export { DIFF_KINDS } from './api/diff/filter.js';
export { isOffsetForm } from './api/inspect/locate.js';
export { addressSpaceFlags, wasStartedWith } from './base/address-space.js';
export { logFilter } from './base/log-filter.js';
export { parseAddress } from './base/parse-address.js';
export { didYouMean } from './base/suggest.js';
export { CHECK_DEFAULTS, CHECK_MODES, SEARCH_ORDERS } from './check/options.js';
export { witnessText } from './check/witness-text.js';
export { queryWords } from './query/query-words.js';
export { findSavedQuery, readQueryFile } from './query/saved/find.js';
export { CHECK_FORMATS, type CheckFormat, formatCheck } from './report/check/formats.js';
export {
  CONFLICT_FORMATS,
  type ConflictFormat,
  conflictSummary,
  formatConflicts,
} from './report/concurrency/conflicts.js';
export { GRAINS, SEGMENT_TABLES } from './report/concurrency/matrices.js';
export { formatSegments, SEGMENT_FORMATS, type SegmentView } from './report/concurrency/segments.js';
export { formatDiff } from './report/diff/diff.js';
export { formatHistory } from './report/diff/history.js';
export { foldRows, stretchesOf } from './report/diff/hunks.js';
export { formatDiffListing, LISTING_FORMATS } from './report/diff/listing.js';
export { formatDiffReport } from './report/diff/report.js';
export { formatCallGraph } from './report/export/call-graph-dot.js';
export { formatFlowGraph } from './report/export/flow-graph-dot.js';
export { formatResultGraph } from './report/export/result-graph.js';
export { escapeTerminal } from './report/formats/escape.js';
export { formatResults, formatRows, ROW_FORMATS, type RowFormat } from './report/formats/rows.js';
export { displayWidth } from './report/formats/width.js';
export { formatAddressDescription } from './report/inspect/address-description.js';
export { formatDisassembly } from './report/inspect/listing.js';
export { formatSummary } from './report/inspect/summary.js';
export { formatUsageMap } from './report/inspect/usage-map.js';

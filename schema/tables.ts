import type { GeneratedAlways } from 'kysely';
import type { AddressColumn } from './address-column.js';
import type { ConcurrencyTables } from './concurrency-tables.js';

export type { AddressColumn };

/**
 * The tables, for kysely. Rows are keyed by their run and their address, so a run's rows lie together and in
 * address order. Booleans are 0 or 1, and lists are JSON arrays.
 */
export interface Tables extends ConcurrencyTables {
  binaries: BinariesTable;
  findings: FindingsTable;
  runs: RunsTable;
  aliases: AliasesTable;
  warnings: WarningsTable;
  sections: SectionsTable;
  functions: FunctionsTable;
  blocks: BlocksTable;
  function_blocks: FunctionBlocksTable;
  flows: FlowsTable;
  calls: CallsTable;
  call_sites: CallSitesTable;
  data: DataTable;
  refs: RefsTable;
  pointers: PointersTable;
  extents: ExtentsTable;
  extent_blocks: ExtentBlocksTable;
  extent_data: ExtentDataTable;
  resolutions: ResolutionsTable;
  matches: MatchesTable;
  annotations: AnnotationsTable;
  analyzed_labels: AnalyzedLabelsTable;
  pairings: PairingsTable;
  signatures: SignaturesTable;
}

/** Reads like any text column, but is computed from the small number in `<column>_code`, and cannot be written. */
type NameOfCode = GeneratedAlways<string>;

export interface BinariesTable {
  sha256: string;
  /** The file, deflated. */
  content: Buffer;
}

export interface RunsTable {
  id: number;
  name: string;
  path: string;
  sha256: string;
  format: string;
  arch: string;
  base: AddressColumn;
  entry: AddressColumn | null;
  /** Of the file, in bytes. */
  size: number;
  /** ISO 8601, in UTC. */
  created: string;
  /** JSON: the options that shape the analysis. */
  options: string;
  analyzer_version: number;
  /** Highest in the latest run: the one most recently analysed, or asked for again. */
  recency: number;
  /** Both are null in a run of format 1. */
  libraries: string | null;
  hardening: string | null;
}

/** Further names of a run, whose bytes were given again under another name. No name is both here and in `runs`. */
export interface AliasesTable {
  name: string;
  run_id: number;
  path: string;
}

export interface WarningsTable {
  run_id: number;
  position: number;
  facility: string;
  message: string;
}

/** Key: run_id, address. */
export interface SectionsTable {
  run_id: number;
  address: AddressColumn;
  name: string;
  size: number;
  permissions: string;
  file_offset: number | null;
}

/** Key: run_id, address. */
export interface FunctionsTable {
  run_id: number;
  address: AddressColumn;
  name: string;
  symbol: string | null;
  rva: number;
  /** The address of the section that holds its entry. */
  section: AddressColumn | null;
  size: number;
  kind: string;
  exported: number;
  reasons: string;
  may_return: number;
  block_count: number;
  instruction_count: number;
  complexity: number;
  hash: number;
  comment: string | null;
  /** Null in a run of format 1. */
  aliases: string | null;
  library: string | null;
}

/** Key: run_id, address. */
export interface BlocksTable {
  run_id: number;
  address: AddressColumn;
  size: number;
  instruction_count: number;
  hash: number;
  complete: number;
  mode: number;
}

/** Key: all columns. */
export interface FunctionBlocksTable {
  run_id: number;
  function: AddressColumn;
  block: AddressColumn;
}

/** Key: run_id, source, target, kind_code. */
export interface FlowsTable {
  run_id: number;
  source: AddressColumn;
  target: AddressColumn;
  kind_code: number;
  kind: NameOfCode;
  cases: string | null;
}

/** `call_sites`, counted. Key: run_id, caller, callee, kind. */
export interface CallsTable {
  run_id: number;
  caller: AddressColumn;
  callee: AddressColumn;
  kind: string;
  count: number;
}

/** Key: run_id, caller, site, callee. */
export interface CallSitesTable {
  run_id: number;
  caller: AddressColumn;
  site: AddressColumn;
  callee: AddressColumn;
  kind_code: number;
  kind: NameOfCode;
}

/** Key: run_id, address. */
export interface DataTable {
  run_id: number;
  address: AddressColumn;
  name: string;
  symbol: string | null;
  size: number;
  kind: string;
  text: string | null;
  encoding: string | null;
  /** Both are null in a run of format 1. */
  aliases: string | null;
  exported: number | null;
}

/** Key: run_id, function, site, address, access_code. */
export interface RefsTable {
  run_id: number;
  function: AddressColumn;
  site: AddressColumn;
  /** The address used. */
  address: AddressColumn;
  access_code: number;
  access: NameOfCode;
  /** The function or data item that it stands for or lies in; no address is both. */
  target: AddressColumn;
  /** Which numeric field of the instruction holds the address; -1 for none. */
  field: number;
}

/** Key: run_id, data, offset. */
export interface PointersTable {
  run_id: number;
  data: AddressColumn;
  /** Of the pointer within the item. */
  offset: number;
  /** The function or data item that it stands for or leads into. */
  target: AddressColumn;
  /** Where it leads. */
  address: AddressColumn;
}

/** Key: run_id, address. */
export interface ExtentsTable {
  run_id: number;
  address: AddressColumn;
  size: number;
  usage_code: number;
  usage: NameOfCode;
}

/** Key: all columns. The extent that a block starts has the block's address, and no row here. */
export interface ExtentBlocksTable {
  run_id: number;
  extent: AddressColumn;
  block: AddressColumn;
}

/** Key: all columns. The extent that an item starts has the item's address, and no row here. */
export interface ExtentDataTable {
  run_id: number;
  extent: AddressColumn;
  data: AddressColumn;
}

/** A library's import may be bound differently in each program that loads it. Key: run_id, import, program. */
export interface ResolutionsTable {
  run_id: number;
  import: AddressColumn;
  /** The id of the run whose libraries were linked. */
  program: number;
  library_run_id: number;
  definition: AddressColumn;
}

/** Key: old_run_id, old_function, new_run_id. */
export interface MatchesTable {
  old_run_id: number;
  old_function: AddressColumn;
  new_run_id: number;
  new_function: AddressColumn;
  status: string;
  similarity: number;
  confidence: number;
  matched_by: string;
  edit_distance: number;
  changes: string;
}

/**
 * Names and comments given after the analysis. They belong to the bytes, so every run of those shows them.
 * Key: sha256, arch, rva, field, origin.
 */
export interface AnnotationsTable {
  sha256: string;
  arch: string;
  rva: number;
  field: 'name' | 'comment';
  origin: 'user' | 'port';
  text: string;
  /** Of a port: the SHA-256 of the binary that it came from. */
  source: string | null;
  /** Of a port: what the analysis says of the function, if it may stand in for that. */
  covers: string | null;
}

/** What the analysis said of a function whose row now shows an annotation. Key: run_id, address. */
export interface AnalyzedLabelsTable {
  run_id: number;
  address: AddressColumn;
  name: string;
  comment: string | null;
}

/** Pairs of functions that the user has decided on, each in both directions. Key: all columns but `verdict`. */
export interface PairingsTable {
  sha256: string;
  arch: string;
  other_sha256: string;
  other_arch: string;
  rva: number;
  other_rva: number;
  verdict: 'pinned' | 'forbidden';
}

export interface FindingsTable {
  run_id: number;
  id: number;
  /** Of the function that the search started from. */
  entry: AddressColumn;
  check: string;
  mode: string;
  address: AddressColumn;
  message: string;
  /** As one line of text. */
  witness: string;
  /** JSON: the witness and the path, with numbers as hex text. */
  evidence: string;
}

/** The few hashes by which `similar` finds a function. Key: all columns. */
export interface SignaturesTable {
  run_id: number;
  hash: number;
  function: AddressColumn;
}

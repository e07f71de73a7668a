/** What the analysis of threads found. Its nodes are numbered from 0 within their run. */
import type { AddressColumn } from './address-column.js';

export interface ConcurrencyTables {
  concurrency: ConcurrencyTable;
  threads: ThreadsTable;
  segments: SegmentsTable;
  locations: LocationsTable;
  conflicts: ConflictsTable;
  segment_blocks: SegmentBlocksTable;
  segment_library_blocks: SegmentLibraryBlocksTable;
  segment_successors: SegmentSuccessorsTable;
  notifications: NotificationsTable;
  segment_reads: AccessesTable;
  segment_writes: AccessesTable;
  conflict_sides: ConflictSidesTable;
  call_paths: CallPathsTable;
}

/** A record, so that this fails to compile when a new table is missing. */
export const CONCURRENCY_TABLES: Readonly<Record<keyof ConcurrencyTables, true>> = {
  concurrency: true,
  threads: true,
  segments: true,
  locations: true,
  conflicts: true,
  segment_blocks: true,
  segment_library_blocks: true,
  segment_successors: true,
  notifications: true,
  segment_reads: true,
  segment_writes: true,
  conflict_sides: true,
  call_paths: true,
};

/** One row says that the other tables are filled for a run. Key: run_id. */
export interface ConcurrencyTable {
  run_id: number;
  version: number;
  /** The ids of the libraries' runs that were followed. */
  libraries: string;
  threads: number;
  segments: number;
  incomplete_segments: number;
  /** How many segments have such a call, and how many such an access. */
  with_unresolved_calls: number;
  with_unresolved_accesses: number;
  limits: string;
}

interface Numbered {
  run_id: number;
  id: number;
}

/** An instruction of the run `code_run`: the program, or one of its libraries. */
export interface SiteColumns {
  code_run: number;
  function: AddressColumn;
  site: AddressColumn;
}

export interface ThreadsTable extends Numbered {
  name: string;
  kind: string;
  instance: string | null;
  multiple: number;
  code_run: number;
  entry: AddressColumn;
  creator_run: number | null;
  creator: AddressColumn | null;
  created_at: AddressColumn | null;
}

export interface SegmentsTable extends Numbered, Omit<SiteColumns, 'site'> {
  thread: number;
  name: string;
  boundary: string;
  address: AddressColumn;
  locks: string;
  waits_for: string;
  min_wait: number | null;
  complete: number;
  unresolved_calls: number;
  unresolved_accesses: number;
  block_count: number;
}

export interface LocationsTable extends Numbered {
  name: string;
  kind: string;
  size: number;
}

export interface ConflictsTable extends Numbered {
  kind: string;
  location_id: number;
  /** The location's name. */
  location: string;
  verdict: string;
  reason: string;
}

/** Key: all columns. */
export interface SegmentBlocksTable {
  run_id: number;
  segment: number;
  block: AddressColumn;
}

/** Key: all columns. */
export interface SegmentLibraryBlocksTable extends SegmentBlocksTable {
  code_run: number;
}

/** Key: all columns. */
export interface SegmentSuccessorsTable {
  run_id: number;
  source: number;
  target: number;
}

/** Key: run_id, source, position. */
export interface NotificationsTable extends SegmentSuccessorsTable {
  position: number;
  event: string;
  timing: string;
  delay: number | null;
}

interface AccessColumns extends SiteColumns {
  run_id: number;
  segment: number;
  atomic: number;
  locks: string;
}

/** Key: run_id, segment, location, code_run, function, site. */
export interface AccessesTable extends AccessColumns {
  location: number;
}

/** Key: run_id, conflict, side. */
export interface ConflictSidesTable extends AccessColumns {
  conflict: number;
  /** 0 or 1. Side 0 writes. */
  side: number;
  write: number;
  call_path: number;
}

export interface CallPathsTable extends Numbered {
  /** A list of `[code_run, function, site]`, from the thread's entry on. */
  calls: string;
}

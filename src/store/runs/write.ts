import { sqlBuilder } from '../../../schema/sql-builder.js';
import { type Rva, signedAddress } from '../../base/address.js';
import type { Diagnostic } from '../../base/diagnostics.js';
import type { Image } from '../../load/image.js';
import type { Program } from '../../partition/program.js';
import { bulkInserter } from '../graph/bulk-insert.js';
import { writeProgram } from '../graph/write-program.js';
import type { Store } from '../store.js';
import { showAnnotations } from './annotations.js';
import { insertBinary } from './binaries.js';
import { freeName, nextRecency, reuseRun } from './names.js';
import { type AnalysisKey, findAnalysis, type StoredRun } from './runs.js';

/** What the analysis of a binary gives. */
export interface Analysed {
  readonly key: AnalysisKey;
  readonly image: Pick<Image, 'format' | 'arch' | 'base' | 'entry' | 'sections' | 'libraries' | 'hardening'>;
  readonly program: Program;
  /** By their functions' addresses. */
  readonly comments?: ReadonlyMap<Rva, string>;
  readonly warnings: readonly Diagnostic[];
}

export interface NewRun extends Analysed {
  /** Gets a number if it is taken. */
  readonly name: string;
  readonly path: string;
  readonly size: number;
  /** From `compressBinary`. */
  readonly compressed: Buffer;
  /** The one that the key's options name. */
  readonly debugFile?: { readonly sha256: string; readonly compressed: Buffer };
}

export interface NamedRun {
  readonly run: StoredRun;
  /** The name or alias that stands for the name that was asked for. */
  readonly name: string;
  readonly reused: boolean;
}

/** Stores a run, whole or not at all. If another process has meanwhile stored the same analysis, reuses that. */
export function writeRun(store: Store, newRun: NewRun, onProgress: (fraction: number) => void = () => {}): NamedRun {
  const { key } = newRun;
  return store.write(() => {
    const stored = findAnalysis(store, key);
    if (stored) return { run: stored, name: reuseRun(store, stored, newRun.name, newRun.path), reused: true };
    const run = insertRun(store, newRun);
    insertBinary(store, key.sha256, newRun.compressed);
    if (newRun.debugFile) insertBinary(store, newRun.debugFile.sha256, newRun.debugFile.compressed);
    writeAnalysis(store, run, newRun, onProgress);
    return { run, name: run.name, reused: false };
  });
}

/** The rows of a run that has none but its own. Call it within `write`. */
export function writeAnalysis(
  store: Store,
  run: StoredRun,
  { image, program, comments, warnings }: Analysed,
  onProgress: (fraction: number) => void,
): void {
  const insert = bulkInserter(store, run.id);
  insert('warnings', warnings.length, {
    position: (i) => i,
    facility: (i) => warnings[i]!.facility,
    message: (i) => warnings[i]!.message,
  });
  writeProgram({ insert, base: run.base, program, comments, sections: image.sections }, onProgress);
  showAnnotations(store, run);
}

/** What a run's row says about its image. */
export function imageColumns(image: Analysed['image']) {
  const base = signedAddress(image.base);
  return {
    format: image.format,
    arch: image.arch,
    base,
    entry: image.entry === null ? null : base + image.entry,
    libraries: JSON.stringify(image.libraries),
    hardening: JSON.stringify(image.hardening ?? []),
  };
}

function insertRun(store: Store, { name, path, size, key, image }: NewRun): StoredRun {
  const row = {
    ...key,
    ...imageColumns(image),
    name: freeName(store, name),
    path,
    size,
    created: new Date().toISOString(),
    recency: nextRecency(store),
  };
  // The table's type has `id` as it is read; SQLite assigns it.
  return store.get(
    sqlBuilder
      .insertInto('runs')
      .values(row as StoredRun)
      .returningAll(),
  )!;
}

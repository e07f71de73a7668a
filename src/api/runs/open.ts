import { unsignedAddress } from '../../base/address.js';
import type { Isa } from '../../isa/isa.js';
import type { Image } from '../../load/image.js';
import type { Program } from '../../partition/program.js';
import { readProgram } from '../../store/graph/read-program.js';
import { readBinary } from '../../store/runs/binaries.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import type { Session } from '../session.js';
import { decodeOptions } from './stored-options.js';

/** A stored run as the analyses saw it, rebuilt from the database alone. */
export interface OpenRun {
  readonly run: StoredRun;
  readonly image: Image;
  readonly isa: Isa;
  /** Read from the database on first use, which takes time in proportion to the whole binary. */
  readonly program: Program;
}

/** Enough for both sides of a diff. */
const RUNS_KEPT_OPEN = 2;

const recentlyOpened = new WeakMap<Store, OpenRun[]>();

export async function openRun(
  { store, log }: Pick<Session, 'store'> & Partial<Session>,
  run: StoredRun,
): Promise<OpenRun> {
  const recent = recentlyOpened.get(store) ?? [];
  const opened = recent.find((other) => isSame(other.run, run)) ?? (await open(store, run, log));
  recentlyOpened.set(store, [opened, ...recent.filter((other) => other !== opened)].slice(0, RUNS_KEPT_OPEN));
  return opened;
}

/** Another process may have renamed or refreshed the run since it was opened. */
const isSame = (a: StoredRun, b: StoredRun) =>
  a.id === b.id && a.name === b.name && a.analyzer_version === b.analyzer_version;

/** After a write that changes what a run's program says. */
export function forgetOpenRuns(store: Store): void {
  recentlyOpened.delete(store);
}

async function open(store: Store, run: StoredRun, log?: Session['log']): Promise<OpenRun> {
  // Imported here, so that a query which decodes nothing does not wait for them.
  const { loadImage } = await import('../../load/load.js');
  const { loadIsa } = await import('../../isa/load-isa.js');
  const options = decodeOptions(run.options);
  const debugBytes = options.debugSha256 === undefined ? undefined : readBinary(store, run, options.debugSha256);
  // What the loader has to say was heard, and stored, when the run was made. Only line tables are read later.
  let loaded = false;
  const mapped = loadImage(
    readBinary(store, run),
    { ...options, debugBytes },
    (diagnostic) => loaded && log?.(diagnostic),
  );
  loaded = true;
  const isa = await loadIsa(mapped.arch, mapped.platform);
  const started =
    mapped.kind === 'firmware' ? (await import('../analyze/start-firmware.js')).afterStartup(mapped, isa) : mapped;
  // An older analyser knew of no copies in RAM, and one below the image moves the base that a run's offsets are from.
  const image = started.base === unsignedAddress(run.base) ? started : mapped;
  let program: Program | undefined;
  return {
    run,
    image,
    isa,
    get program() {
      program ??= readProgram(store, run);
      return program;
    },
  };
}

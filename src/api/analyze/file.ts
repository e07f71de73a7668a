import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Log } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import type { ConfigurationFile } from '../../config/read-configuration.js';
import { chooseDetectors } from '../../config/search.js';
import { parseArch } from '../../load/arch-names.js';
import { compressBinary } from '../../store/runs/binaries.js';
import { reuseRun } from '../../store/runs/names.js';
import { findAnalysis, readWarnings } from '../../store/runs/runs.js';
import { type NamedRun, writeRun } from '../../store/runs/write.js';
import { ANALYZER_VERSION } from '../runs/analyzer-version.js';
import { decodeOptions, encodeOptions } from '../runs/stored-options.js';
import type { Session } from '../session.js';
import { analyzeBytes, type Bytes } from './bytes.js';
import type { AnalyzeOptions } from './options.js';
import { namingFile, readInput } from './read-input.js';

interface Input extends Bytes {
  readonly name: string;
  readonly config: ConfigurationFile | undefined;
}

/** The run for a file's bytes: a stored one if there is one, and otherwise a new one. Either becomes the latest. */
export function analyzeFile(session: Session, path: string, options: AnalyzeOptions = {}): Promise<NamedRun> {
  return reuseOr(analyzeAfresh, session, path, options);
}

/** The same if the run is stored, and otherwise nothing. */
export function reuseAnalysis(session: Session, path: string, options: AnalyzeOptions): Promise<NamedRun | undefined> {
  return reuseOr(async () => undefined, session, path, options);
}

async function reuseOr<Fresh>(
  afresh: (session: Session, input: Input) => Promise<Fresh>,
  session: Session,
  path: string,
  options: AnalyzeOptions,
): Promise<NamedRun | Fresh> {
  const { store } = session;
  const { name = basename(path) } = options;
  const bytes = readInput(path);
  if (name.trim() === '') throw new BingraphError('a run cannot have a blank name; give it another');
  const sha256 = sha256Of(bytes);
  const config = await readConfigurationFile(options.config);
  const log: Log = (diagnostic) => session.log({ ...diagnostic, message: `${path}: ${diagnostic.message}` });
  const machine = options.arch === undefined ? {} : parseArch(options.arch);
  const base =
    options.base === 'auto'
      ? await (await import('./resolve-base.js')).resolveBase({ path, bytes }, machine, log)
      : options.base;
  const { chooseDebugFile } = await import('./debug-file.js');
  const debugBytes = chooseDebugFile(
    { path, bytes, arch: machine.arch, sysroot: options.sysroot },
    options.debugFile,
    log,
  );
  const shaping = {
    ...machine,
    base,
    debugSha256: debugBytes && sha256Of(debugBytes),
    detectors: chooseDetectors(options.search),
    configuration: config?.configuration,
  };
  const key = { sha256, options: encodeOptions(shaping), analyzer_version: ANALYZER_VERSION };
  // Asking a database that is not there yet would build every table in memory first.
  const run = existsSync(store.path) ? findAnalysis(store, key) : undefined;
  if (!run) return afresh({ ...session, log }, { path, name, bytes, debugBytes, key, config });
  // Warnings about libraries are of the last search for them, not of these bytes.
  for (const warning of readWarnings(store, run)) if (warning.facility !== 'link') log(warning);
  log({ facility: 'store', level: 'info', message: `reused the run ${run.name}` });
  return { run, name: reuseRun(store, run, name, resolve(path)), reused: true };
}

function sha256Of(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

async function readConfigurationFile(path: string | undefined): Promise<ConfigurationFile | undefined> {
  return path === undefined ? undefined : (await import('../../config/read-configuration.js')).readConfiguration(path);
}

function analyzeAfresh(session: Session, input: Input): Promise<NamedRun> {
  const { path, name, bytes, debugBytes, key, config } = input;
  let compressing: Promise<[Buffer, Buffer | undefined]>;
  return analyzeBytes(session, input, {
    onLoaded(image) {
      namingFile(path, () => config?.checkAddresses(image));
      compressing = Promise.all([compressBinary(bytes), debugBytes && compressBinary(debugBytes)]);
    },
    async store(analysed, onProgress) {
      const [compressed, compressedDebug] = await compressing;
      const debugFile = compressedDebug && {
        sha256: decodeOptions(key.options).debugSha256!,
        compressed: compressedDebug,
      };
      const file = { name, path: resolve(path), size: bytes.length, compressed, debugFile };
      return writeRun(session.store, { ...analysed, ...file }, onProgress);
    },
  });
}

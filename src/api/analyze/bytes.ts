import type { Diagnostic, Log } from '../../base/diagnostics.js';
import { userComments, userFacts } from '../../config/apply.js';
import { allHardening } from '../../load/hardening.js';
import type { Image } from '../../load/image.js';
import type { AnalysisKey } from '../../store/runs/runs.js';
import type { Analysed, NamedRun } from '../../store/runs/write.js';
import { decodeOptions } from '../runs/stored-options.js';
import { warnOfStrandedAnnotations } from '../runs/stranded-annotations.js';
import type { Session } from '../session.js';
import { namingFile } from './read-input.js';

export interface Bytes {
  /** What errors call them. */
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly debugBytes: Uint8Array | undefined;
  readonly key: AnalysisKey;
}

interface Keeper<Stored> {
  /** Called once the bytes are known to be a binary, before the long work. */
  onLoaded?(image: Image): void;
  store(analysed: Analysed, onProgress: (fraction: number) => void): Stored | Promise<Stored>;
}

/** Loads and partitions a binary in the way that its key says, and has `keeper` store the result. */
export async function analyzeBytes<Stored extends Pick<NamedRun, 'run'>>(
  session: Session,
  { path, bytes, debugBytes, key }: Bytes,
  keeper: Keeper<Stored>,
): Promise<Stored> {
  const { onProgress } = session;
  const warnings: Diagnostic[] = [];
  const log: Log = (diagnostic) => {
    if (diagnostic.level === 'warn') warnings.push(diagnostic);
    session.log(diagnostic);
  };
  const onStored = (fraction: number) => onProgress({ stage: 'store', fraction });
  try {
    onProgress({ stage: 'load', fraction: 0 });
    const { loadImage } = await import('../../load/load.js');
    const { loadIsa } = await import('../../isa/load-isa.js');
    const { partition } = await import('../../partition/partition.js');
    const { afterStartup } = await import('./start-firmware.js');
    const options = decodeOptions(key.options);
    const mapped = namingFile(path, () => loadImage(bytes, { ...options, debugBytes }, log));
    const isa = await loadIsa(mapped.arch, mapped.platform);
    const image = afterStartup(mapped, isa);
    log({ facility: 'load', level: 'info', message: describeImage(image) });
    keeper.onLoaded?.(image);
    const { detectors, configuration = {} } = options;
    const facts = userFacts(configuration, image);
    const program = namingFile(path, () => partition(image, isa, { log, onProgress, detectors, facts }));
    log({ facility: 'partition', level: 'info', message: `${program.functions.length} functions` });
    const comments = userComments(configuration, image, program, log);
    const hardening = allHardening(image, () => program.data.flatMap(({ text }) => text ?? []));
    const stored = await keeper.store({ key, image: { ...image, hardening }, program, comments, warnings }, onStored);
    warnOfStrandedAnnotations(session, stored.run);
    return stored;
  } finally {
    onStored(1);
  }
}

function describeImage({ format, arch, kind, sections, symbols, imports }: Image): string {
  return `${format} ${arch} ${kind}, ${sections.length} sections, ${symbols.length} symbols, ${imports.length} imports`;
}

import { formatAddress } from '../../base/address.js';
import type { Log } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import { loadIsa } from '../../isa/load-isa.js';
import { type LoadOptions, loadImage } from '../../load/load.js';
import { type BaseCandidate, findBase } from '../../partition/firmware/find-base.js';
import { namingFile } from './read-input.js';

const MOVABLE_FORMATS = ['raw', 'ihex', 'srec'];

/** The address that `--base auto` stands for. Reports the best candidates, and refuses to pick among close ones. */
export async function resolveBase(
  { path, bytes }: { path: string; bytes: Uint8Array },
  machine: LoadOptions,
  log: Log,
): Promise<bigint> {
  const image = namingFile(path, () => loadImage(bytes, machine, () => {}));
  if (!MOVABLE_FORMATS.includes(image.format)) {
    throw new BingraphError(`${path} says where it is loaded; --base auto is for raw images, so leave it out`);
  }
  const isa = await loadIsa(image.arch, image.platform);
  const { candidates, isClear } = namingFile(path, () => findBase(image, isa));
  const [best, ...others] = candidates;
  if (!best || !isClear) {
    const found = best ? `the best candidates are ${candidates.map(describe).join(', ')}` : 'no pointers line up';
    throw new BingraphError(`${path}: the base is not clear: ${found}; check --arch, or pass --base ADDRESS`);
  }
  const rest = others.length > 0 ? `; the next best are ${others.map(describe).join(', ')}` : '';
  log({ facility: 'partition', level: 'warn', message: `took the base ${describe(best)}${rest}` });
  return best.base;
}

function describe({ base, linedUp, inside }: BaseCandidate): string {
  return `${formatAddress(base)} (${linedUp} of ${inside} pointers line up, ${Math.round((100 * linedUp) / inside)}%)`;
}

import { formatAddress } from '../../base/address.js';
import type { Configuration } from '../../config/sections.js';
import type { LoadOptions } from '../../load/loader.js';
import type { Detector } from '../../partition/detectors.js';

interface StoredOptions extends Omit<LoadOptions, 'debugBytes'> {
  /** Of the separate debug file, which is stored like the binary. */
  readonly debugSha256?: string;
  /** All of them, unless given. */
  readonly detectors?: readonly Detector[];
  readonly configuration?: Configuration;
}

/** The options that shape an analysis, as JSON that is the same text whenever they are equal. */
export function encodeOptions({ base, arch, thumb, debugSha256, detectors, configuration }: StoredOptions): string {
  return JSON.stringify({
    base: base === undefined ? undefined : formatAddress(base),
    arch,
    thumb,
    debugSha256,
    detectors,
    configuration,
  });
}

export function decodeOptions(json: string): StoredOptions {
  const { base, ...rest }: Omit<StoredOptions, 'base'> & { base?: string } = JSON.parse(json);
  return { ...rest, base: base === undefined ? undefined : BigInt(base) };
}

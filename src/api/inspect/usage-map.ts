import type { SectionsTable } from '../../../schema/tables.js';
import { unsignedAddress } from '../../base/address.js';
import { extentsOverlapping, readSections } from '../../store/graph/read-range.js';
import { bytesByUsage } from '../../store/graph/read-totals.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';

export const USAGES = ['code', 'data', 'padding', 'unused'] as const;

export type Usage = (typeof USAGES)[number];

export type UsageCounts = Readonly<Record<Usage, number>>;

export interface SectionUsage extends UsageCounts {
  readonly name: string;
  readonly address: bigint;
  readonly size: number;
  readonly permissions: string;
  /** The section cut into equal parts in address order, each with the usage of most of its bytes. */
  readonly parts: readonly Usage[];
}

export interface UsageMap {
  readonly run: string;
  readonly sections: readonly SectionUsage[];
  /** Of all mapped bytes, also those in no section, such as headers. */
  readonly total: UsageCounts;
}

const DEFAULT_PARTS = 32;

const noBytes = (): Record<Usage, number> => ({ code: 0, data: 0, padding: 0, unused: 0 });

export async function usageMap(session: Session, nameOrPath: string, parts = DEFAULT_PARTS): Promise<UsageMap> {
  const { store } = session;
  const run = await resolveRun(session, nameOrPath);
  return store.read(() => ({
    run: run.name,
    sections: readSections(store, run).map((section) => measure(store, run, section, parts)),
    total: { ...noBytes(), ...bytesByUsage(store, run) },
  }));
}

function measure(store: Store, run: StoredRun, section: SectionsTable, partCount: number): SectionUsage {
  const { name, address, size, permissions } = section;
  const counts = noBytes();
  const parts = Array.from({ length: size > 0 ? partCount : 0 }, noBytes);
  for (const extent of extentsOverlapping(store, run, { start: address, end: address + size })) {
    const usage = extent.usage as Usage;
    const start = Math.max(0, extent.address - address);
    const end = Math.min(size, extent.address - address + extent.size);
    counts[usage] += end - start;
    // Counted in fractions of a byte, so that each part is exactly `size` of them long.
    const [low, high] = [start * parts.length, end * parts.length];
    for (let part = Math.floor(low / size); part * size < high; part++) {
      parts[part]![usage] += Math.min(high, (part + 1) * size) - Math.max(low, part * size);
    }
  }
  return { name, address: unsignedAddress(address), size, permissions, ...counts, parts: parts.map(commonest) };
}

function commonest(counts: UsageCounts): Usage {
  return USAGES.reduceRight((best, usage) => (counts[usage] > counts[best] ? usage : best));
}

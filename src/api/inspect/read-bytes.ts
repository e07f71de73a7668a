import { unsignedAddress } from '../../base/address.js';
import { extentsOverlapping } from '../../store/graph/read-range.js';
import { openRun } from '../runs/open.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import type { AddressRange } from './describe-address.js';
import { spanOf } from './ranges.js';
import type { Usage } from './usage-map.js';

/** A stretch of memory as it is loaded, all of one usage. */
export interface MappedBytes {
  readonly address: bigint;
  readonly usage: Usage;
  readonly bytes: Uint8Array;
}

export async function readBytes(session: Session, nameOrPath: string, range: AddressRange): Promise<MappedBytes[]> {
  const { store } = session;
  const run = await resolveRun(session, nameOrPath);
  const span = spanOf(run, range);
  const { memory } = (await openRun(session, run)).image;
  return store
    .read(() => extentsOverlapping(store, run, span))
    .map(({ address, size, usage }) => {
      const start = Math.max(address, span.start);
      const length = Math.min(address + size, span.end) - start;
      const bytes = Uint8Array.from({ length }, (_, at) => memory.read(start - run.base + at, 1) ?? 0);
      return { address: unsignedAddress(start), usage: usage as Usage, bytes };
    });
}

import { RVA_LIMIT, unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { extentsOverlapping, itemsOverlapping, readSections, type Span } from '../../store/graph/read-range.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { asAddress } from '../runs/find-function.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import type { AddressRange } from './describe-address.js';

/** An item shares a byte with the range, covers all of it, or has no byte outside it. */
export type RangeRelation = 'overlaps' | 'spans' | 'inside';

export interface RangeItem extends AddressRange {
  readonly kind: 'section' | 'block' | 'data';
  /** A block has its function's name, and is listed once for each function that it belongs to. */
  readonly name: string;
}

const RELATIONS: Readonly<Record<RangeRelation, (item: Span, range: Span) => boolean>> = {
  overlaps: (item, range) => item.start < range.end && range.start < item.end,
  spans: (item, range) => item.start <= range.start && range.end <= item.end,
  inside: (item, range) => range.start <= item.start && item.end <= range.end,
};

export async function findInRange(
  session: Session,
  nameOrPath: string,
  range: AddressRange,
  relation: RangeRelation = 'overlaps',
): Promise<RangeItem[]> {
  const { store } = session;
  if (!Object.hasOwn(RELATIONS, relation)) {
    throw new BingraphError(`there is no relation "${relation}"; choose from ${Object.keys(RELATIONS).join(', ')}`);
  }
  const run = await resolveRun(session, nameOrPath);
  const span = spanOf(run, range);
  const { sections, blocks, data } = store.read(() => ({
    sections: readSections(store, run),
    ...itemsOverlapping(store, run, span),
  }));
  const related = (kind: RangeItem['kind'], rows: readonly { address: number; size: number; name: string }[]) =>
    rows
      .filter(({ address, size }) => RELATIONS[relation]({ start: address, end: address + size }, span))
      .map(({ address, size, name }) => ({ kind, name, address: unsignedAddress(address), size }));
  const items = [...related('section', sections), ...related('block', blocks), ...related('data', data)];
  return items.sort((a, b) => Number(a.address - b.address));
}

export async function unusedRanges(session: Session, nameOrPath: string, range?: AddressRange) {
  const { store } = session;
  const run = await resolveRun(session, nameOrPath);
  const span = spanOf(run, range ?? { address: unsignedAddress(run.base), size: RVA_LIMIT });
  const merged: { start: number; end: number }[] = [];
  for (const { address, size } of store.read(() => extentsOverlapping(store, run, span, 'unused'))) {
    const end = Math.min(address + size, span.end);
    const last = merged.at(-1);
    if (last?.end === address) last.end = end;
    else merged.push({ start: Math.max(address, span.start), end });
  }
  return merged.map(({ start, end }): AddressRange => ({ address: unsignedAddress(start), size: end - start }));
}

/** Cut to just beyond what the run can map, so that its ends are exact numbers in the order of the run's own. */
export function spanOf(run: StoredRun, { address, size }: AddressRange): Span {
  if (!Number.isSafeInteger(size) || size < 1)
    throw new BingraphError(`a range cannot have ${size} bytes; give 1 or more`);
  const start = asAddress(address)! - unsignedAddress(run.base);
  const stored = (rva: bigint) => run.base + Math.max(-1, Math.min(RVA_LIMIT + 1, Number(rva)));
  return { start: stored(start), end: stored(start + BigInt(size)) };
}

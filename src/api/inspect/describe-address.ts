import type { AddressColumn, DataTable } from '../../../schema/tables.js';
import { unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { blocksUsing, dataUsing, rangeAt, usesOf } from '../../store/graph/read-address.js';
import { functionAt } from '../../store/graph/read-function.js';
import { pointersTo } from '../../store/graph/read-pointers.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import { type DataContents, readContents } from './data-contents.js';
import { type Location, locateIn } from './locate.js';

export interface AddressRange {
  readonly address: bigint;
  readonly size: number;
}

export interface NamedAddress {
  readonly address: bigint;
  readonly name: string;
}

/** What is at an address, and what uses it. */
export interface AddressDescription {
  readonly run: string;
  readonly address: bigint;
  readonly rva: number;
  /** Null where the bytes are not in the file, or are in no section. */
  readonly fileOffset: number | null;
  readonly section: (AddressRange & { readonly name: string; readonly permissions: string }) | null;
  /** `usage` is `code`, `data`, `padding` or `unused`. */
  readonly extent: AddressRange & { readonly usage: string };
  /** The function that is entered here. */
  readonly function: NamedAddress | null;
  /** The blocks that cover it, once for each function that they belong to. */
  readonly blocks: readonly (AddressRange & { readonly function: NamedAddress })[];
  /** The data items that cover it. */
  readonly data: readonly (AddressRange & NamedAddress & { readonly kind: string; readonly text: string | null })[];
  /** The instructions that call or refer to that function or any part of those data items, in address order. */
  readonly uses: readonly AddressUse[];
  /** The pointers in data that lead to that function or into those data items, in address order. */
  readonly pointers: readonly PointerUse[];
  /** Of the innermost data item, from the address on. Present if there is one and it was asked for. */
  readonly contents?: DataContents;
}

export interface DescribeOptions {
  /** Also read what a data item holds, which takes loading the binary. */
  readonly contents?: boolean;
}

export interface PointerUse {
  /** Of the pointer. */
  readonly site: bigint;
  /** The item that holds it. */
  readonly data: NamedAddress;
  /** Where it leads. */
  readonly address: bigint;
}

export interface AddressUse {
  /** Of the instruction. */
  readonly site: bigint;
  readonly function: NamedAddress;
  /** `call`, `tail` or `indirect` for a call; `read`, `write` or `address` for a reference. */
  readonly kind: string;
  /** The address that it uses. */
  readonly address: bigint;
}

export async function describeAddress(
  session: Session,
  nameOrPath: string,
  wanted: string | bigint,
  options: DescribeOptions = {},
): Promise<AddressDescription> {
  const { store } = session;
  const run = await resolveRun(session, nameOrPath);
  const location = await locateIn(store, run, wanted);
  const description = store.read(() => describe(store, run, location));
  const item = description.data.reduce<AddressRange | undefined>(
    (inner, each) => (inner && inner.address > each.address ? inner : each),
    undefined,
  );
  if (!options.contents || !item) return description;
  return { ...description, contents: await readContents(session, run, item, run.base + location.rva) };
}

function describe(store: Store, run: StoredRun, location: Location): AddressDescription {
  const address = run.base + location.rva;
  const extent = rangeAt(store, run, 'extents', address);
  if (!extent) throw new BingraphError(`the run "${run.name}" has been removed; analyse its binary again`);
  const section = rangeAt(store, run, 'sections', address);
  const entered = functionAt(store, run, address);
  const data = dataUsing(store, run, extent.address);
  const targets = entered ? [entered, ...data] : data;
  return {
    run: run.name,
    address: location.address,
    rva: location.rva,
    fileOffset: location.fileOffset,
    section: section ? { ...range(section), name: section.name, permissions: section.permissions } : null,
    extent: { ...range(extent), usage: extent.usage },
    function: entered ? named(entered.address, entered.name) : null,
    blocks: blocksUsing(store, run, extent.address).map((block) => ({
      ...range(block),
      function: named(block.function, block.name),
    })),
    data: data.map((item) => ({ ...range(item), name: item.name, kind: item.kind, text: item.text })),
    uses: usesOfAll(store, run, targets),
    pointers: pointersToAll(store, run, targets),
  };
}

function usesOfAll(store: Store, run: StoredRun, targets: readonly Pick<DataTable, 'address'>[]): AddressUse[] {
  return targets
    .flatMap((target) => usesOf(store, run, target.address))
    .sort((a, b) => a.site - b.site)
    .map((use) => ({
      site: unsignedAddress(use.site),
      function: named(use.function, use.name),
      kind: use.kind,
      address: unsignedAddress(use.address),
    }));
}

function pointersToAll(store: Store, run: StoredRun, targets: readonly Pick<DataTable, 'address'>[]): PointerUse[] {
  return targets
    .flatMap((target) => pointersTo(store, run, target.address))
    .sort((a, b) => a.data + a.offset - (b.data + b.offset))
    .map(({ data, offset, name, address }) => ({
      site: unsignedAddress(data + offset),
      data: named(data, name),
      address: unsignedAddress(address),
    }));
}

function range({ address, size }: { address: AddressColumn; size: number }): AddressRange {
  return { address: unsignedAddress(address), size };
}

function named(address: AddressColumn, name: string): NamedAddress {
  return { address: unsignedAddress(address), name };
}

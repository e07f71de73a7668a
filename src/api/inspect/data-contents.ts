import { formatAddress, signedAddress, unsignedAddress } from '../../base/address.js';
import { pointersIn } from '../../store/graph/read-pointers.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { openRun } from '../runs/open.js';
import type { Session } from '../session.js';
import { hexBytes } from './hex-bytes.js';

/** What a data item holds when the binary is loaded, from some address in it on. */
export interface DataContents {
  /** In hex. Null if the file holds none of them. */
  readonly bytes: string | null;
  /** How many more the item has after these. */
  readonly omitted: number;
  /** Those among the bytes. `name` has an offset, as in `stats+0x8`, if one leads inside an item; `text` is a string's. */
  readonly pointers: readonly {
    readonly site: bigint;
    readonly address: bigint;
    readonly name: string;
    readonly text: string | null;
  }[];
}

const BYTES_SHOWN = 1024;

export async function readContents(
  session: Session,
  run: StoredRun,
  item: { readonly address: bigint; readonly size: number },
  from: number,
): Promise<DataContents> {
  const first = signedAddress(item.address);
  const start = from - first;
  const size = Math.min(item.size - start, BYTES_SHOWN);
  const bytes = hexBytes(await openRun(session, run), from, size);
  const pointers = pointersIn(session.store, run, first, start, start + size).map((pointer) => {
    const { address, name, text } = pointer;
    const inside = address - pointer.target;
    return {
      site: unsignedAddress(first + pointer.offset),
      address: unsignedAddress(address),
      name: inside > 0 ? `${name}+${formatAddress(inside)}` : name,
      // Only in a string of single bytes is an offset a position.
      text: text !== null && pointer.size === text.length + 1 ? text.slice(inside) : text,
    };
  });
  return { bytes, omitted: bytes === null ? 0 : item.size - start - size, pointers };
}

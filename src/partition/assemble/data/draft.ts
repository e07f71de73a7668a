import { formatAddress, type Rva } from '../../../base/address.js';
import type { DataItem } from '../../program.js';

const PREFIXES = {
  variable: 'data',
  string: 'str',
  jump_table: 'table',
  vtable: 'vtable',
  literal: 'literal',
} as const;

/** A data item whose size may still be open. Its text is read last, unless that lies elsewhere. */
export interface Draft extends Omit<DataItem, 'name'> {
  readonly name: string | undefined;
  /** It reaches to the next item, as far as anyone can tell. */
  readonly open: boolean;
  /** A string that has a length and no terminator. */
  readonly counted: boolean;
}

export function draft(address: Rva, size: number, kind: DataItem['kind'], rest: Partial<Draft> = {}): Draft {
  const { name, symbol = null, text = null, encoding = null, open = false, counted = false } = rest;
  return { address, size, kind, name, symbol, text, encoding, open, counted };
}

export function defaultName(kind: DataItem['kind'], absolute: number): string {
  return `${PREFIXES[kind]}_${formatAddress(absolute).slice(2)}`;
}

export function byAddress(a: Draft, b: Draft): number {
  return a.address - b.address;
}

/** For ascending addresses, the furthest end of the drafts that start at or before each. */
export function reachOf(sorted: readonly Draft[]): (address: Rva) => Rva {
  let [next, reach] = [0, 0];
  return (address) => {
    for (; next < sorted.length && sorted[next]!.address <= address; next++) {
      reach = Math.max(reach, sorted[next]!.address + sorted[next]!.size);
    }
    return reach;
  };
}

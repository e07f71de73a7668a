import type { Rva } from '../../../base/address.js';
import { floorIndex } from '../../../base/search.js';
import { COVERED, DATA } from '../../code/code-map.js';
import type { Explorer } from '../../explore/explorer.js';
import type { DataUse } from '../references.js';
import { type Draft, draft } from './draft.js';

/** The instructions that read a switch's tables lie within so many bytes before its jump. */
const DISPATCH_SIZE = 32;

/** The tables of the switches that were followed. */
export function jumpTables({ resolutions, code }: Explorer, uses: ReadonlyMap<Rva, DataUse>): Draft[] {
  const amongCode = Float64Array.from([...uses.keys()].filter((address) => code.isCode(address))).sort();
  // Where earlier checks rule out the first cases, their entries were not read, but they are the table's all the same.
  const startOf = (firstRead: Rva, jump: Rva) => {
    const base = amongCode[floorIndex(amongCode, firstRead)] ?? firstRead;
    const isIndexed = uses.get(base)?.sites.some((site) => site <= jump && jump - site < DISPATCH_SIZE);
    return isIndexed && code.isCode(firstRead) && code.find(base, firstRead, COVERED | DATA) === firstRead
      ? base
      : firstRead;
  };
  return [...resolutions].flatMap(([site, { tables, leaves }]) =>
    (leaves || !code.has(site, COVERED) ? [] : tables).map(({ address, size }) => {
      const start = startOf(address, site);
      return draft(start, address + size - start, 'jump_table');
    }),
  );
}

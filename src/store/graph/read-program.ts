import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type {
  Blocks,
  CallSites,
  DataItem,
  Extents,
  Flows,
  Pointers,
  Program,
  ProgramFunction,
  References,
  SwitchCases,
} from '../../partition/program.js';
import type { StoredRun } from '../runs/runs.js';
import type { Store } from '../store.js';
import { readColumns } from './read-columns.js';

/** The program that was written for a run, exactly. */
export function readProgram(store: Store, run: StoredRun): Program {
  return store.read(() => {
    const blocks = readBlocks(store, run);
    const functions = readFunctions(store, run, blocks);
    const data = readData(store, run);
    const entries = functions.map((entry) => entry.address);
    let switchCases: SwitchCases[] | undefined;
    let pointers: Pointers | undefined;
    return {
      functions,
      blocks,
      flows: readFlows(store, run, blocks),
      callSites: readCallSites(store, run, entries),
      references: readReferences(store, run, entries),
      data,
      extents: readExtents(store, run, blocks, data),
      // Few analyses ask for these two.
      get switchCases() {
        switchCases ??= readSwitchCases(store, run, blocks);
        return switchCases;
      },
      get pointers() {
        pointers ??= readPointers(store, run);
        return pointers;
      },
    };
  });
}

function readBlocks(store: Store, run: StoredRun): Blocks {
  const columns = readColumns(store, run, 'blocks', 1, {
    address: 'rva',
    size: 'number',
    instruction_count: 'number',
    hash: 'number',
    complete: 'number',
    mode: 'number',
  });
  return {
    address: new Uint32Array(columns.address),
    size: new Uint32Array(columns.size),
    instructionCount: new Uint32Array(columns.instruction_count),
    hash: new Uint32Array(columns.hash),
    complete: new Uint8Array(columns.complete),
    mode: new Uint16Array(columns.mode),
  };
}

function readFunctions(store: Store, run: StoredRun, blocks: Blocks): ProgramFunction[] {
  const { block } = readColumns(store, run, 'function_blocks', 2, { function: 'rva', block: 'rva' });
  const members = indexesIn(blocks.address, block);
  const rows = store.all(
    sqlBuilder.selectFrom('functions').selectAll().where('run_id', '=', run.id).orderBy('address'),
  );
  let end = 0;
  return rows.map((row) => {
    end += row.block_count;
    return {
      address: row.rva,
      name: row.name,
      symbol: row.symbol,
      ...aliasesIn(row.aliases),
      ...(row.library !== null && { library: row.library }),
      kind: row.kind as ProgramFunction['kind'],
      size: row.size,
      exported: row.exported === 1,
      reasons: JSON.parse(row.reasons),
      mayReturn: row.may_return === 1,
      blocks: members.subarray(end - row.block_count, end),
      instructionCount: row.instruction_count,
      complexity: row.complexity,
      hash: row.hash,
    };
  });
}

function readData(store: Store, run: StoredRun): DataItem[] {
  const rows = store.all(sqlBuilder.selectFrom('data').selectAll().where('run_id', '=', run.id).orderBy('address'));
  return rows.map(({ address, size, name, symbol, kind, text, encoding, aliases, exported }) => ({
    address: address - run.base,
    size,
    name,
    symbol,
    ...aliasesIn(aliases),
    ...(exported === 1 && { exported: true }),
    kind: kind as DataItem['kind'],
    text,
    encoding: (encoding ?? null) as DataItem['encoding'],
  }));
}

function readFlows(store: Store, run: StoredRun, blocks: Blocks): Flows {
  const columns = readColumns(store, run, 'flows', 3, { source: 'rva', target: 'rva', kind_code: 'number' });
  return {
    source: indexesIn(blocks.address, columns.source),
    target: indexesIn(blocks.address, columns.target),
    kind: new Uint8Array(columns.kind_code),
  };
}

function aliasesIn(json: string | null): { aliases: string[] } | undefined {
  return json === null || json === '[]' ? undefined : { aliases: JSON.parse(json) };
}

function readSwitchCases(store: Store, run: StoredRun, blocks: Blocks): SwitchCases[] {
  const edges = sqlBuilder.selectFrom('flows').select(['source', 'target', 'cases']).where('run_id', '=', run.id);
  const indexOf = (address: number) => floorIndex(blocks.address, address - run.base);
  return store
    .all(edges.where('cases', 'is not', null).orderBy('source').orderBy('target'))
    .map(({ source, target, cases }) => ({
      source: indexOf(source),
      target: indexOf(target),
      values: JSON.parse(cases!),
    }));
}

function readPointers(store: Store, run: StoredRun): Pointers {
  const columns = readColumns(store, run, 'pointers', 2, {
    data: 'rva',
    offset: 'number',
    address: 'rva',
    target: 'rva',
  });
  return {
    item: new Uint32Array(columns.data),
    site: Uint32Array.from(columns.offset, (offset, row) => columns.data[row]! + offset),
    address: new Uint32Array(columns.address),
    target: new Uint32Array(columns.target),
  };
}

function readCallSites(store: Store, run: StoredRun, entries: readonly Rva[]): CallSites {
  const columns = readColumns(store, run, 'call_sites', 3, {
    caller: 'rva',
    site: 'rva',
    callee: 'rva',
    kind_code: 'number',
  });
  return {
    caller: indexesIn(entries, columns.caller),
    site: new Uint32Array(columns.site),
    callee: indexesIn(entries, columns.callee),
    kind: new Uint8Array(columns.kind_code),
  };
}

function readReferences(store: Store, run: StoredRun, entries: readonly Rva[]): References {
  const columns = readColumns(store, run, 'refs', 4, {
    function: 'rva',
    site: 'rva',
    address: 'rva',
    access_code: 'number',
    target: 'rva',
    field: 'number',
  });
  return {
    function: indexesIn(entries, columns.function),
    site: new Uint32Array(columns.site),
    address: new Uint32Array(columns.address),
    target: new Uint32Array(columns.target),
    access: new Uint8Array(columns.access_code),
    field: new Int8Array(columns.field),
  };
}

function readExtents(store: Store, run: StoredRun, blocks: Blocks, data: readonly DataItem[]): Extents {
  const { address, size, usage_code } = readColumns(store, run, 'extents', 1, {
    address: 'rva',
    size: 'number',
    usage_code: 'number',
  });
  const laterBlocks = readColumns(store, run, 'extent_blocks', 2, { extent: 'rva', block: 'rva' });
  const laterData = readColumns(store, run, 'extent_data', 2, { extent: 'rva', data: 'rva' });
  const dataAddresses = data.map((item) => item.address);
  const blockUses = allUses(address, blocks.address, laterBlocks.extent, laterBlocks.block);
  const dataUses = allUses(address, dataAddresses, laterData.extent, laterData.data);
  return {
    address: new Uint32Array(address),
    size: new Uint32Array(size),
    usage: new Uint8Array(usage_code),
    blockUses: { extent: blockUses.extent, block: blockUses.user },
    dataUses: { extent: dataUses.extent, data: dataUses.user },
  };
}

/** Merges the stored uses with each item's use of the extent that it starts, by extent and then by item. */
function allUses(extents: readonly Rva[], items: ArrayLike<Rva>, laterExtents: Rva[], laterItems: Rva[]) {
  const extent = new Uint32Array(items.length + laterExtents.length);
  const user = new Uint32Array(extent.length);
  for (let use = 0, item = 0, later = 0; use < extent.length; use++) {
    const isLater = item === items.length || (later < laterExtents.length && laterExtents[later]! <= items[item]!);
    extent[use] = isLater ? laterExtents[later]! : items[item]!;
    user[use] = isLater ? laterItems[later++]! : items[item++]!;
  }
  return { extent: indexesIn(extents, extent), user: indexesIn(items, user) };
}

/** Where each of `addresses` is in `sorted`. */
function indexesIn(sorted: ArrayLike<Rva>, addresses: ArrayLike<Rva>): Uint32Array {
  const indexes = new Uint32Array(addresses.length);
  let index = 0;
  for (let i = 0; i < addresses.length; i++) {
    const address = addresses[i]!;
    // Most columns ascend, so the answer is usually the last one or the next.
    if (sorted[index] !== address) index = sorted[index + 1] === address ? index + 1 : floorIndex(sorted, address);
    indexes[i] = index;
  }
  return indexes;
}

import { rowsOf, WINDOW_ROWS, type Window } from '../../backend/rows.js';
import { task } from '../../backend/task.js';
import { layOut } from '../../draw/graph-layout.js';
import { instructionLine } from '../../draw/instruction.js';
import type { Style } from '../../draw/theme.js';
import { blocksInOrder, listingOf } from './listing.js';

export type SortColumn = 'address' | 'name' | 'size' | 'complexity';
export type Direction = 'callers' | 'callees';

interface NamedFunction {
  readonly address: bigint;
  readonly name: string;
  readonly kind: string;
}

export interface ListedFunction extends NamedFunction {
  readonly size: number;
  readonly complexity: number;
}

const FLOW_STYLES: Readonly<Record<string, Style>> = { branch: 'good', switch: 'number', exception: 'faint' };

function matching(filter: string): string {
  return `MATCH (f:Function) ${filter && 'WHERE toLower(f.name) CONTAINS toLower($filter) OR named(f, $filter)'}`;
}

export const functionCount = task('function count', 'list', async (database, run: string, filter: string) => {
  const rows = await rowsOf<[number]>(database, run, `${matching(filter)} RETURN count(*)`, { filter });
  return rows[0]![0];
});

/** A function whose whole name, symbol or alias is the filter comes first. */
export const functions = task(
  'functions',
  'list',
  async (database, run: string, filter: string, sort: SortColumn, descending: boolean, first: number) => {
    const order = [filter && 'named(f, $filter) DESC', `f.${sort} ${descending ? 'DESC' : ''}`, 'f.address'];
    const text = `${matching(filter)} RETURN f.address, f.name, f.kind, f.size, f.complexity
      ORDER BY ${order.filter(Boolean).join(', ')} SKIP ${first} LIMIT ${WINDOW_ROWS}`;
    const rows = await rowsOf<[string, string, string, number, number]>(database, run, text, { filter });
    const items = rows.map(([at, name, kind, size, complexity]) => ({
      address: BigInt(at),
      name,
      kind,
      size,
      complexity,
    }));
    return { first, items } satisfies Window<ListedFunction>;
  },
);

export const relatives = task(
  'relatives',
  'list',
  async (database, run: string, address: bigint, direction: Direction): Promise<NamedFunction[]> => {
    const calls = direction === 'callers' ? '<-[:CALLS]-' : '-[:CALLS]->';
    const text = `MATCH (:Function {address: 0x${address.toString(16)}})${calls}(f:Function)
      RETURN DISTINCT f.address, f.name, f.kind ORDER BY f.name, f.address`;
    const rows = await rowsOf<[string, string, string]>(database, run, text);
    return rows.map(([at, name, kind]) => ({ address: BigInt(at), name, kind }));
  },
);

export const listing = task('listing', 'code', async (database, run: string, address: bigint) =>
  listingOf(await database.disassemble(run, address)),
);

/** The same rows with arguments and variables. That may take seconds, which no key should wait for. */
export const liftedListing = task('lifted listing', 'values', async (database, run: string, address: bigint) =>
  listingOf(await database.disassemble(run, address, { values: true })),
);

export const flowGraph = task('flow graph', 'code', async (database, run: string, entry: bigint) => {
  const blocks = blocksInOrder(await database.disassemble(run, entry));
  const indexes = new Map(blocks.map(({ address }, index) => [address, index]));
  const edges = blocks.flatMap(({ successors }, from) => {
    const untaken = successors.some(({ kind }) => kind === 'branch') ? 'bad' : 'keyword';
    return successors.flatMap(({ address, kind }) => {
      const to = indexes.get(address);
      return to === undefined ? [] : { from, to, style: FLOW_STYLES[kind] ?? untaken, fans: kind === 'switch' };
    });
  });
  const nodes = blocks.map(({ label, address, instructions, complete }) => ({
    title: complete ? label : `${label} (successors unknown)`,
    lines: instructions.map(instructionLine),
    run,
    address,
  }));
  return layOut(nodes, edges);
});

export const annotate = task(
  'annotate',
  'code',
  (database, run: string, address: bigint, verb: 'rename' | 'comment', text: string) =>
    database[verb](run, address, text.trim() || null),
  'writes',
);

import type { Database } from 'better-sqlite3';
import { DECODED_TABLE } from '../../schema/catalogue-model.js';
import { type SqlValue, type Stored, toSqlValue } from './stored-value.js';

/** The scalar function that takes a run's id, an instruction's address and the name of a property. */
export const DECODED_PROPERTY = 'decoded';

/** The scalar function that takes a run's id, an address and a size. */
export const DATA_BYTES = 'data_bytes';

export interface InstructionFilter {
  /** `node`: by its own address, once. `address`: the same, once for each block. `block`: by its block's address. */
  readonly by: 'node' | 'address' | 'block';
  /** Both inclusive. */
  readonly low: number;
  readonly high: number;
  readonly mnemonics: ReadonlySet<string> | undefined;
}

/** The instructions of one run. Addresses are in two's complement, as they are stored. */
export interface InstructionSource {
  find(filter: InstructionFilter): Iterable<readonly [block: number, address: number]>;
  property(address: number, name: string): Stored;
  /** In hex; null if the file holds none of them. */
  dataBytes(address: number, size: number): string | null;
}

/** By the id of their run. */
export type InstructionSources = ReadonlyMap<number, InstructionSource>;

/** Several queries may be open on one connection. */
const lent = new WeakMap<Database, InstructionSources[]>();

export function addInstructionTable(connection: Database): void {
  const open: InstructionSources[] = [];
  lent.set(connection, open);
  const sourceOf = (run: number) => {
    const source = open.find((sources) => sources.has(run))?.get(run);
    if (!source) throw new Error(`the instructions of run ${run} were not opened`);
    return source;
  };
  connection.table(DECODED_TABLE, {
    parameters: ['of_run', 'found_by', 'low', 'high', 'mnemonics'],
    columns: ['run_id', 'block', 'address'],
    *rows(...given) {
      if (given.slice(0, -1).includes(null)) return;
      const [run, by, low, high, names] = given as [number, InstructionFilter['by'], number, number, string];
      const mnemonics = names ? new Set<string>(JSON.parse(names)) : undefined;
      const id = BigInt(run);
      for (const [block, address] of sourceOf(run).find({ by, low, high, mnemonics }))
        yield [id, BigInt(block), BigInt(address)];
    },
  });
  connection.function(
    DECODED_PROPERTY,
    { deterministic: true },
    (run: number | null, address: number | null, name: string): SqlValue =>
      run === null || address === null ? null : toSqlValue(sourceOf(run).property(address, name)),
  );
  connection.function(
    DATA_BYTES,
    { deterministic: true },
    (run: number | null, address: number, size: number | null) =>
      run === null || size === null ? null : sourceOf(run).dataBytes(address, size),
  );
}

/** Lets the connection's queries decode these runs, until the returned function is called. */
export function lendInstructions(connection: Database, sources: InstructionSources): () => void {
  const open = lent.get(connection)!;
  open.push(sources);
  return () => void open.splice(open.indexOf(sources), 1);
}

import { sql } from 'kysely';
import { DECODED_TABLE, type EntityTable } from '../../../schema/catalogue-model.js';
import { DATA_BYTES, DECODED_PROPERTY, type InstructionFilter } from '../instruction-table.js';
import type { Sql } from './term.js';

const EVERY_MNEMONIC = sql`''`;

export function isDecoded({ table }: EntityTable): boolean {
  return table === DECODED_TABLE;
}

/** A source of the columns run_id, block and address. `mnemonics` is a JSON array. */
export function decodedRows(
  run: Sql,
  by: InstructionFilter['by'],
  low: Sql,
  high: Sql,
  mnemonics: Sql = EVERY_MNEMONIC,
): Sql {
  return sql`${sql.id(DECODED_TABLE)}(${sql.join([run, sql.lit(by), low, high, mnemonics])})`;
}

export function dataBytes(run: Sql, address: Sql, size: Sql): Sql {
  return sql`${sql.id(DATA_BYTES)}(${run}, ${address}, ${size})`;
}

export function decodedProperty(run: Sql, address: Sql, name: string): Sql {
  return sql`${sql.id(DECODED_PROPERTY)}(${run}, ${address}, ${sql.lit(name)})`;
}

import type { EntityTable } from '../../../schema/catalogue-model.js';
import type { GraphRow, GraphValue } from '../../base/graph-row.js';
import type { InstructionSource } from '../../query/instruction-table.js';

const EVERY = { low: Number.MIN_SAFE_INTEGER, high: Number.MAX_SAFE_INTEGER, mnemonics: undefined };

/** What `readNodes` would give, if instructions were stored. */
export function* instructionNodes(source: InstructionSource, run: string, label: EntityTable): Generator<GraphRow> {
  const properties = [...label.properties.values()];
  for (const [, address] of source.find({ by: 'node', ...EVERY })) {
    const values = properties.map(({ column, namesRun }) => {
      if (namesRun) return run;
      return column === 'address' ? address : (source.property(address, column) as GraphValue);
    });
    yield [address, ...values];
  }
}

/** From each block to its instructions. */
export function instructionRelationships(source: InstructionSource): Iterable<GraphRow> {
  return source.find({ by: 'block', ...EVERY });
}

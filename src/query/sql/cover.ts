import { sql } from 'kysely';
import { RELATIONSHIPS } from '../../../schema/catalogue.js';
import { isComputed, type Label } from '../../../schema/catalogue-model.js';
import { MIN_INTEGER } from '../stored-value.js';
import type { Cover } from './access-path.js';
import { compileExpression } from './expressions.js';
import { isSelected, type Pipeline } from './pipeline.js';
import type { Sql } from './term.js';

/** In bytes, on any architecture. */
const LONGEST_INSTRUCTION = 16;

/** No run maps an address from here to 2^63, but a range that starts there may end in the upper half. */
const BEYOND_LOW_HALF = 2n ** 62n;

const USES = RELATIONSHIPS.find(({ name }) => name === 'USED_BY')!.edges;

/** The stored addresses, both inclusive, between which every node of one run starts that satisfies a range predicate. */
export function coverBounds(cover: Cover, label: Label, run: Sql, pipeline: Pipeline): [low: Sql, high: Sql] {
  const address = compileExpression(cover.address, pipeline).sql;
  const size = compileExpression(cover.size, pipeline).sql;
  const first = sql`iif(${address} > ${sql.lit(BEYOND_LOW_HALF)}, ${sql.lit(MIN_INTEGER)}, ${address})`;
  return [
    cover.relation === 'inside' ? first : earliestStart(first, label, run, pipeline),
    cover.relation === 'spans' ? address : sql`(${address} + ${size})`,
  ];
}

/** No node that holds `address` starts before this. Extents tile the image, so what lies there starts with one or is listed by it. */
function earliestStart(address: Sql, label: Label, run: Sql, pipeline: Pipeline): Sql {
  if (isComputed(label)) return sql`(${address} - ${sql.lit(LONGEST_INSTRUCTION)})`;
  const extent = sql`(select max(tile.address) from extents as tile where tile.run_id = ${run} and tile.address <= ${address})`;
  if (label.table === 'extents') return sql`coalesce(${extent}, ${address})`;
  const use = USES.find(({ to, table }) => to.label === label && table !== label.table);
  if (use) {
    const users = sql`select min(${sql.id('used', use.to.column)}) from ${sql.id(use.table)} as used where used.run_id = ${run} and used.extent = ${extent}`;
    return sql`coalesce((${users}), ${extent}, ${address})`;
  }
  // It depends on no row, so SQLite computes it once.
  const longest = sql`select max(sized.size) from ${sql.id(label.table)} as sized where ${isSelected(sql.id('sized', label.key[0]), pipeline)}`;
  return sql`(${address} - (${longest}))`;
}

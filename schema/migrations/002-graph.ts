import type { Compilable } from 'kysely';
import { sqlBuilder } from '../sql-builder.js';

/** What format 2 adds to a run's graph. Older runs have none of it until they are refreshed. */
export function extendGraph(): Compilable[] {
  return [sqlBuilder.schema.alterTable('data').addColumn('encoding', 'text')];
}

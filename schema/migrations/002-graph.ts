import { type Compilable, sql } from 'kysely';
import { sqlBuilder } from '../sql-builder.js';
import { assumeStatistics, clusteredTable, index } from './define.js';

const TEXT_COLUMNS = {
  data: ['encoding', 'aliases'],
  runs: ['libraries', 'hardening'],
  functions: ['aliases', 'library'],
  flows: ['cases'],
};

/** What format 2 adds to a run's graph. Older runs have none of it until they are refreshed. */
export function extendGraph(): Compilable[] {
  return [
    ...Object.entries(TEXT_COLUMNS).flatMap(([table, columns]) =>
      columns.map((column) => sqlBuilder.schema.alterTable(table).addColumn(column, 'text')),
    ),
    sqlBuilder.schema.alterTable('data').addColumn('exported', 'integer'),
    clusteredTable(
      'pointers',
      { run_id: 'integer', data: 'integer', offset: 'integer' },
      { target: 'integer', address: 'integer' },
    ),
    index('pointers_by_target', 'pointers', ['run_id', 'target']),
    index('functions_with_aliases', 'functions', ['run_id', 'aliases']).where('aliases', '<>', sql.lit('[]')),
    ...assumeStatistics({
      pointers: { pointers: '300000 30000 4 1', pointers_by_target: '300000 30000 2' },
      functions: { functions_with_aliases: '2000 200 1' },
    }),
  ];
}

import type { GraphTable } from '../../../schema/catalogue-model.js';
import type { GraphLayout } from '../../api/export/tables.js';
import { csvFileName, graphCsvLines, listSeparator } from './graph-csv.js';
import { kuzuScript } from './kuzu-script.js';
import { neo4jScript } from './neo4j-script.js';

/** A CSV file for each table, and the scripts that load them. */
export const csvLayout: GraphLayout = (tables, rowsOf) => {
  const separator = listSeparator(tables.filter(hasTextLists).map(rowsOf));
  return new Map<string, Iterable<string>>([
    ...tables.map((table) => [csvFileName(table), graphCsvLines(table, rowsOf(table), separator)] as const),
    ['load-kuzu.cypher', kuzuScript(tables, separator)],
    ['load-neo4j.sh', neo4jScript(tables, separator)],
  ]);
};

function hasTextLists(table: GraphTable): boolean {
  return [...table.properties.values()].some(({ type }) => type === 'list of strings');
}

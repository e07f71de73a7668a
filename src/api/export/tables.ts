import { appendFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { LABELS, RELATIONSHIPS } from '../../../schema/catalogue.js';
import { type GraphTable, isComputed, isEdge } from '../../../schema/catalogue-model.js';
import { BingraphError } from '../../base/errors.js';
import type { GraphRow } from '../../base/graph-row.js';
import { needsLifter, openComputed } from '../query/computed/open.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import { GraphRows } from './graph-rows.js';

const CHUNK_LENGTH = 1 << 20;

/** Each file's lines, by its name. */
type Files = ReadonlyMap<string, Iterable<string>>;

/** Turns a graph's tables into files. `rowsOf` reads a table anew each time. */
export type GraphLayout = (tables: readonly GraphTable[], rowsOf: (table: GraphTable) => Iterable<GraphRow>) => Files;

export interface CsvExportOptions {
  /** False leaves out the `Instruction` nodes, which are most of a run. */
  readonly instructions?: boolean;
  /** True adds calls, values, locals and all else that is computed, except `REACHES`. It lifts every function. */
  readonly values?: boolean;
}

/** Returns the absolute paths of the files. */
export async function exportTables(
  session: Session,
  layout: GraphLayout,
  nameOrPath: string,
  folder: string,
  { instructions = true, values = false }: CsvExportOptions = {},
): Promise<string[]> {
  if (folder === '') throw new BingraphError("the folder's path is empty; name a new or an empty folder");
  const { store } = session;
  const run = await resolveRun(session, nameOrPath);
  const edges = RELATIONSHIPS.flatMap((relationship) => relationship.edges);
  const tables = [...LABELS, ...edges].flatMap((table) => exported(table, instructions, values) ?? []);
  const { providers, finish } = await openComputed(session, readsOf(tables), [run]);
  const graph = new GraphRows(store, run, providers.get(run.id)!);
  const rowsOf = (table: GraphTable) => graph.of(table);
  return store.read(() => {
    try {
      return writeAll(resolve(folder), layout(tables, rowsOf));
    } catch (error) {
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      throw new BingraphError(`cannot write to ${folder} (${error.message}); name another folder`, { cause: error });
    } finally {
      finish();
    }
  });
}

/** What the export has of a table, if anything. `REACHES` would be a search from every value. */
function exported(table: GraphTable, instructions: boolean, values: boolean): GraphTable | undefined {
  const labels = isEdge(table) ? [table.from.label, table.to.label] : [table];
  if (!instructions && labels.some(({ name }) => name === 'Instruction')) return undefined;
  if (isEdge(table) && (isComputed(table) ? table.costly : table.from.run !== table.to.run)) return undefined;
  if (values) return table;
  if (isComputed(table) && table.explicit) return undefined;
  const properties = [...table.properties].filter(
    ([name, { explicit }]) => !(explicit && needsLifter(`${table.name}.${name}`)),
  );
  return { ...table, properties: new Map(properties) };
}

function readsOf(tables: readonly GraphTable[]): Set<string> {
  const computed = ({ name, properties }: GraphTable) =>
    [...properties.values()].flatMap((property) => (property.explicit ? `${name}.${property.name}` : []));
  return new Set(tables.flatMap((table) => [table.name, ...computed(table)]));
}

/** All or none, so that no loader takes a part for the whole. */
function writeAll(folder: string, files: Files): string[] {
  mkdirSync(folder, { recursive: true });
  if (readdirSync(folder).length > 0) throw new BingraphError(`${folder} is not empty; name a new or an empty folder`);
  const paths = [...files.keys()].map((name) => join(folder, name));
  try {
    for (const [name, lines] of files) writeLines(join(folder, name), lines);
  } catch (error) {
    for (const path of paths) rmSync(path, { force: true });
    throw error;
  }
  return paths;
}

function writeLines(path: string, lines: Iterable<string>): void {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    appendFileSync(path, chunk);
    chunk = '';
  }
  appendFileSync(path, chunk);
}

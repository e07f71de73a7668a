import { appendFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { LABELS, RELATIONSHIPS } from '../../../schema/catalogue.js';
import { DECODED_TABLE, type GraphTable, isEdge } from '../../../schema/catalogue-model.js';
import { BingraphError } from '../../base/errors.js';
import type { GraphRow } from '../../base/graph-row.js';
import { readNodes, readRelationships } from '../../store/graph/read-graph.js';
import { openInstructions } from '../inspect/instructions.js';
import { openRun } from '../runs/open.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import { withBytes } from './data-bytes.js';
import { instructionNodes, instructionRelationships } from './instructions.js';

const CHUNK_LENGTH = 1 << 20;

/** Each file's lines, by its name. */
type Files = ReadonlyMap<string, Iterable<string>>;

/** Turns a graph's tables into files. `rowsOf` reads a table anew each time. */
export type GraphLayout = (tables: readonly GraphTable[], rowsOf: (table: GraphTable) => Iterable<GraphRow>) => Files;

export interface CsvExportOptions {
  /** False leaves out the `Instruction` nodes, which are most of a run. */
  readonly instructions?: boolean;
}

/** Returns the absolute paths of the files. */
export async function exportTables(
  session: Session,
  layout: GraphLayout,
  nameOrPath: string,
  folder: string,
  { instructions = true }: CsvExportOptions = {},
): Promise<string[]> {
  if (folder === '') throw new BingraphError("the folder's path is empty; name a new or an empty folder");
  const { store } = session;
  const run = await resolveRun(session, nameOrPath);
  const opened = await openRun(session, run);
  const decoded = instructions ? await openInstructions(session, run) : undefined;
  const edges = RELATIONSHIPS.flatMap((relationship) => relationship.edges);
  const tables = [...LABELS, ...edges.filter(({ from, to }) => from.run === to.run)].filter(
    ({ table }) => instructions || table !== DECODED_TABLE,
  );
  const rowsOf = (table: GraphTable) => {
    if (decoded && table.table === DECODED_TABLE) {
      return isEdge(table) ? instructionRelationships(decoded) : instructionNodes(decoded, run.name, table);
    }
    if (isEdge(table)) return readRelationships(store, run, table);
    return table.table === 'data'
      ? withBytes(readNodes(store, run, table), table, opened)
      : readNodes(store, run, table);
  };
  return store.read(() => {
    const files = layout(tables, rowsOf);
    try {
      return writeAll(resolve(folder), files);
    } catch (error) {
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      throw new BingraphError(`cannot write to ${folder} (${error.message}); name another folder`, { cause: error });
    }
  });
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

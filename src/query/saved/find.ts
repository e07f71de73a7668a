import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { BingraphError } from '../../base/errors.js';
import { readText } from '../../base/read-text.js';
import { didYouMean } from '../../base/suggest.js';
import { type QuerySource, queryFolders } from './folders.js';
import { type Header, readHeader } from './header.js';

export const EXTENSION = '.bgq';

export interface QueryFile {
  readonly name: string;
  readonly source: QuerySource;
  readonly path: string;
}

export interface SavedQuery extends QueryFile, Header {
  readonly text: string;
}

/** By name. A file that cannot be read is left out, and `onFault` hears why; without it, that is an error. */
export function savedQueries(onFault?: (fault: BingraphError) => void): SavedQuery[] {
  const files = [...queryFiles().values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  return files.flatMap((file) => {
    try {
      return readSavedQuery(file);
    } catch (error) {
      if (!onFault || !(error instanceof BingraphError)) throw error;
      onFault(error);
      return [];
    }
  });
}

export function findSavedQuery(name: string): SavedQuery {
  const files = queryFiles();
  const file = files.get(name);
  if (file) return readSavedQuery(file);
  const hint = existsSync(name) ? 'to run a file, use -f' : didYouMean(name, files.keys());
  throw new BingraphError(`there is no saved query "${name}"; ${hint ?? '"bingraph queries" lists them'}`);
}

/** One word cannot be a query, so it names a saved one. */
function isQueryName(text: string): boolean {
  return /^(?:\.{0,2}\/)?[\p{L}\p{N}_][\p{L}\p{N}_./-]*$/u.test(text);
}

/** The text of a query, given as that or by its saved name. */
export function queryText(textOrName: string): string {
  return isQueryName(textOrName) ? findSavedQuery(textOrName).text : textOrName;
}

export function readQueryFile(path: string): string {
  return readText(path, 'query file');
}

/** The file that each name means: the first in the order of the folders. */
export function queryFiles(): Map<string, QueryFile> {
  const files = new Map<string, QueryFile>();
  for (const [source, folder] of Object.entries(queryFolders()) as [QuerySource, string][]) {
    for (const file of listFolder(folder)) {
      const name = basename(file, EXTENSION);
      // Editors and macOS leave hidden companions beside a file.
      if (name === file || file.startsWith('.') || files.has(name)) continue;
      files.set(name, { name, source, path: join(folder, file) });
    }
  }
  return files;
}

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return [];
    throw new BingraphError(`cannot list the saved queries in ${folder} (${code}); check its permissions`, { cause });
  }
}

function readSavedQuery(file: QueryFile): SavedQuery {
  const text = readQueryFile(file.path);
  try {
    return { ...file, ...readHeader(text), text };
  } catch (error) {
    throw error instanceof BingraphError ? new BingraphError(`${file.path}: ${error.message}`) : error;
  }
}

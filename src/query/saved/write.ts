import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BingraphError } from '../../base/errors.js';
import { EXTENSION, queryFiles } from './find.js';
import { queryFolders } from './folders.js';

const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_-]*$/u;

export interface WrittenQuery {
  readonly path: string;
  /** The user's or the package's file that the name meant until now. */
  readonly hides: string | null;
}

/** Writes a query into the project's folder. */
export function writeSavedQuery(name: string, text: string, replace: boolean): WrittenQuery {
  if (!NAME.test(name)) throw new BingraphError(`"${name}" cannot name a query; use letters, digits, "-" and "_"`);
  const folder = queryFolders().project;
  const path = join(folder, name + EXTENSION);
  const earlier = queryFiles().get(name);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, `${text.trimEnd()}\n`, { flag: replace ? 'w' : 'wx' });
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open')
      throw new BingraphError(`${path} exists; choose another name, or replace it with --force`);
    throw new BingraphError(`cannot write ${path} (${code}); check that ${folder} is a writable folder`, { cause });
  }
  return { path, hides: earlier && earlier.source !== 'project' ? earlier.path : null };
}

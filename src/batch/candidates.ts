import { basename } from 'node:path';
import { BingraphError } from '../base/errors.js';
import { unreadable } from '../base/unreadable.js';
import { findBinaries, isFolder } from './find-binaries.js';
import { tellingNames } from './telling-names.js';

export interface Place {
  readonly path: string;
  /** It was given, not found in a folder. */
  readonly named: boolean;
}

export interface Candidate extends Place {
  readonly name: string;
  readonly error?: BingraphError;
}

/** The files that were given and the binaries in the folders that were, each with a name for its run. */
export async function findCandidates(paths: readonly string[], name: string | undefined): Promise<Candidate[]> {
  const lists: Omit<Candidate, 'name'>[][] = [];
  for (const path of paths) lists.push(isFolder(path) ? await searchFolder(path) : [{ path, named: true }]);
  const found = lists.flat();
  if (name !== undefined && found.length > 1) {
    throw new BingraphError(`a name is for one run, but there are ${found.length} files; leave it out`);
  }
  const telling = tellingNames(found.map(({ path }) => path));
  return found.map((one) => ({ ...one, name: name ?? (one.named ? basename(one.path) : telling.get(one.path)!) }));
}

async function searchFolder(root: string): Promise<Omit<Candidate, 'name'>[]> {
  const found = await findBinaries(root);
  if (found.length === 0) {
    return [
      { path: root, named: true, error: new BingraphError(`the folder ${root} holds no binaries; check the path`) },
    ];
  }
  return found.map(({ path, failure }) => ({
    path,
    named: path === root,
    error: failure === undefined ? undefined : unreadable(path, failure),
  }));
}

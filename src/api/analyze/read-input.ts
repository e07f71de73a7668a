import { readFileSync, statSync } from 'node:fs';
import { BingraphError } from '../../base/errors.js';

const EXPLANATIONS: Readonly<Record<string, string>> = {
  ENOENT: 'does not exist; check the path',
  ENOTDIR: 'does not exist; check the path',
  EACCES: 'cannot be read; check its permissions',
  ELOOP: 'is a link that leads back to itself; give the path of the binary',
  ERR_FS_FILE_TOO_LARGE: 'is larger than the limit of 2 GiB; strip its debug information first',
};

/** The bytes of a file that the user named. */
export function readInput(path: string): Uint8Array {
  try {
    // Reading a pipe or a device might never end.
    if (statSync(path).isFile()) return readFileSync(path);
  } catch (cause) {
    throw unreadable(path, cause);
  }
  throw new BingraphError(`${path} is not a regular file; give the path of a binary`);
}

/** Explains a failure of the file system. */
export function unreadable(path: string, cause: unknown): BingraphError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new BingraphError(`${path} ${EXPLANATIONS[code] ?? `cannot be read (${message})`}`, { cause });
}

/** The stages see only bytes, so their errors do not say which file is at fault. */
export function namingFile<Result>(path: string, stage: () => Result): Result {
  try {
    return stage();
  } catch (cause) {
    throw cause instanceof BingraphError ? new BingraphError(`${path}: ${cause.message}`, { cause }) : cause;
  }
}
